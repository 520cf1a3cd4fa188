"""A mock of OpenAI and Anthropic whose answers are random, so that equal output proves playback.

It imitates the providers' rules too: it refuses a signature, an item or a response that it did not make.
It shares no code with the play.
"""

import base64
import json
import random
import re
import secrets
import struct
import time
from contextlib import contextmanager
from typing import NamedTuple

from tests.support.mock_http import mock_http

KEY = "sk-the-callers-own"
UUID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")
WORDS = ["tide", "berth", "pilot", "anchor", "café", "潮", "keel", "buoy", "🌊"]


class Refusal(Exception):
    def __init__(self, message, status=400):
        super().__init__(message)
        self.status = status


class Turn(NamedTuple):
    text: str
    calls: list
    thought: str | None


def words():
    return " ".join([*random.choices(WORDS, k=6), secrets.token_hex(4)])


def new_id(prefix):
    return f"{prefix}_{secrets.token_hex(8)}"


@contextmanager
def mock_provider():
    provider = Provider()
    with mock_http(provider.handle) as provider.url:
        yield provider


class Provider:
    def __init__(self):
        self.url = None
        self.requests = []
        self.refused = []
        self.is_overloaded_once = True
        self._signatures = set()
        self._items = {}
        self._histories = {}

    @property
    def variables(self):
        addresses = {"OPENAI_BASE_URL": f"{self.url}/v1", "ANTHROPIC_BASE_URL": self.url}
        return addresses | {"OPENAI_API_KEY": KEY, "ANTHROPIC_API_KEY": KEY}

    def handle(self, request):
        asked, route = json.loads(request.body), request.path.partition("?")[0].rpartition("/")[2]
        self.requests.append(asked)
        time.sleep(random.random() / 50)
        try:
            if KEY not in (request.headers.get("x-api-key"), request.headers.get("authorization", "")[7:]):
                raise Refusal("Wrong key.", 401)
            status, (answer, events) = 200, getattr(self, f"_{route}")(asked)
        except Refusal as refusal:
            if refusal.status != 429:
                self.refused.append(str(refusal))
            status, events = refusal.status, None
            answer = {"type": "error", "error": {"type": "mock_error", "message": str(refusal)}}
        is_stream = events is not None and asked.get("stream")
        request.send_response(status)
        request.send_header("Content-Type", "text/event-stream" if is_stream else "application/json")
        request.send_header("retry-after-ms", "1")
        request.end_headers()
        request.wfile.write(("".join(map(_frame, events)) if is_stream else json.dumps(answer)).encode())

    def _turn(self, asked, history, *, thinks=False, has_schema=False):
        """Hand off if it can; open a ticket and look the order up; refund that ticket; then answer."""
        offered = [(tool.get("function") or tool).get("name") for tool in asked.get("tools") or []]
        said, thought = json.dumps(history), words() if thinks else None
        if "Fail for good" in said:
            raise Refusal(f"Down for good: {secrets.token_hex(4)}", 503)
        ticket = "".join(UUID.findall(said)[-1:])
        handoffs = [name for name in offered if name.startswith("transfer_to_")]
        if handoffs:
            return Turn("", [(handoffs[0], "{}")], thought)
        if "open_ticket" in offered and not ticket:
            calls = [("open_ticket", json.dumps({"topic": words()})), ("find_order", '{"order": "A-17"}')]
            return Turn(words(), calls, thought)
        if "refund" in offered and "refunded" not in said:
            if self.is_overloaded_once:
                self.is_overloaded_once = False
                raise Refusal("Slow down.", 429)
            return Turn("", [("refund", f'{{"ticket": "{ticket}",  "amount": 1.10}}')], thought)
        verdict = json.dumps({"verdict": f"{words()} {ticket}"})
        outputs = [name for name in offered if name in ("final_result", "json", "Verdict")]
        if outputs:
            return Turn("", [(outputs[0], verdict)], thought)
        return Turn(verdict if has_schema else f"{words()}\n{ticket}", [], thought)

    def _embeddings(self, asked):
        texts = asked["input"] if isinstance(asked["input"], list) else [asked["input"]]
        data = []
        for index in range(len(texts)):
            packed = struct.pack("<3f", *(random.random() for _ in range(3)))
            is_packed = asked.get("encoding_format") == "base64"
            vector = base64.b64encode(packed).decode() if is_packed else struct.unpack("<3f", packed)
            data.append({"object": "embedding", "index": index, "embedding": vector})
        usage = {"prompt_tokens": 5, "total_tokens": 5}
        return {"object": "list", "model": asked["model"], "data": data, "usage": usage}, None

    def _completions(self, asked):
        turn = self._turn(asked, asked["messages"], has_schema="response_format" in asked)
        calls = [
            {"id": new_id("call"), "type": "function", "function": {"name": name, "arguments": arguments}}
            for name, arguments in turn.calls
        ]
        message = {"role": "assistant", "content": turn.text or None} | (
            {"tool_calls": calls} if calls else {}
        )
        reason, tokens = "tool_calls" if calls else "stop", random.randint(10, 99)
        usage = {"prompt_tokens": 100, "completion_tokens": tokens, "total_tokens": 100 + tokens}
        head = {
            "id": new_id("chatcmpl"),
            "created": int(time.time()),
            "model": f"{asked['model']}-2024-07-18",
        }
        choice = {"index": 0, "message": message, "finish_reason": reason}
        deltas = [{"role": "assistant"}, *({"content": piece} for piece in _halves(turn.text))]
        deltas += [{"tool_calls": [call | {"index": index}]} for index, call in enumerate(calls)]
        choices = [{"index": 0, "delta": delta, "finish_reason": None} for delta in deltas]
        choices.append({"index": 0, "delta": {}, "finish_reason": reason})
        chunks = [head | {"object": "chat.completion.chunk", "choices": [each]} for each in choices]
        chunks.append(head | {"object": "chat.completion.chunk", "choices": [], "usage": usage})
        return head | {"object": "chat.completion", "choices": [choice], "usage": usage}, [*chunks, "[DONE]"]

    def _responses(self, asked):
        given = (
            asked["input"]
            if isinstance(asked["input"], list)
            else [{"role": "user", "content": asked["input"]}]
        )
        previous = asked.get("previous_response_id")
        if previous and previous not in self._histories:
            raise Refusal(f"Previous response {previous} not found.")
        for item in given:
            if item.get("id") and item["id"] not in self._items:
                raise Refusal(f"Item {item['id']} not found.")
        history = self._histories.get(previous, []) + [
            self._items.get(item.get("id"), item) for item in given
        ]
        called = {item["call_id"] for item in history if item.get("type") == "function_call"}
        if any(
            item.get("type") == "function_call_output" and item["call_id"] not in called for item in history
        ):
            raise Refusal("No tool call found for a function call output.")
        has_schema = (asked.get("text") or {}).get("format", {}).get("type") == "json_schema"
        turn = self._turn(asked, history, thinks=bool(asked.get("reasoning")), has_schema=has_schema)
        output = []
        if turn.thought:
            summary = [{"type": "summary_text", "text": turn.thought}]
            output.append(
                {"type": "reasoning", "id": new_id("rs"), "summary": summary, "encrypted_content": "gA"}
            )
        if turn.text:
            content = [{"type": "output_text", "text": turn.text, "annotations": []}]
            message = {"type": "message", "id": new_id("msg"), "role": "assistant", "content": content}
            output.append(message | {"status": "completed"})
        for name, arguments in turn.calls:
            call = {"type": "function_call", "id": new_id("fc"), "call_id": new_id("call"), "name": name}
            output.append(call | {"arguments": arguments, "status": "completed"})
        tokens = random.randint(10, 99)
        usage = {"input_tokens": 100, "output_tokens": tokens, "total_tokens": 100 + tokens}
        usage["input_tokens_details"] = {"cached_tokens": 0, "cache_write_tokens": 0}
        usage["output_tokens_details"] = {"reasoning_tokens": 0}
        answer = {
            "id": new_id("resp"),
            "object": "response",
            "created_at": int(time.time()),
            "output": output,
        }
        answer |= {
            "model": asked["model"],
            "status": "completed",
            "usage": usage,
            "tools": asked.get("tools") or [],
        }
        answer |= {
            "parallel_tool_calls": True,
            "tool_choice": "auto",
            "instructions": asked.get("instructions"),
        }
        self._histories[answer["id"]] = history + output
        self._items.update((item["id"], item) for item in output)
        return answer, [event | {"sequence_number": n} for n, event in enumerate(_response_events(answer))]

    def _messages(self, asked):
        thinks = (asked.get("thinking") or {}).get("type") == "enabled"
        spoken = [each["content"] for each in asked["messages"] if each["role"] == "assistant"]
        for block in (block for content in spoken if isinstance(content, list) for block in content):
            if block["type"] == "thinking" and block["signature"] not in self._signatures:
                raise Refusal("Invalid signature in thinking block.")
        in_loop = "tool_result" in json.dumps(asked["messages"][-1])
        if thinks and in_loop and spoken[-1][0]["type"] != "thinking":
            raise Refusal("With thinking, a final assistant message must start with a thinking block.")
        has_schema = "output_format" in asked or "format" in (asked.get("output_config") or {})
        turn = self._turn(asked, asked["messages"], thinks=thinks, has_schema=has_schema)
        blocks = []
        if turn.thought:
            self._signatures.add(signature := new_id("sig"))
            blocks.append({"type": "thinking", "thinking": turn.thought, "signature": signature})
        if turn.text:
            blocks.append({"type": "text", "text": turn.text})
        for name, arguments in turn.calls:
            blocks.append(
                {"type": "tool_use", "id": new_id("toolu"), "name": name, "input": json.loads(arguments)}
            )
        answer = {"id": new_id("msg"), "type": "message", "role": "assistant", "model": asked["model"]}
        answer |= {
            "content": blocks,
            "stop_reason": "tool_use" if turn.calls else "end_turn",
            "stop_sequence": None,
        }
        answer["usage"] = {"input_tokens": 100, "output_tokens": random.randint(10, 99)}
        return answer, list(_message_events(answer))


def _halves(text):
    return [piece for piece in (text[:9], text[9:]) if piece]


def _frame(event):
    if isinstance(event, str):
        return f"data: {event}\n\n"
    name = f"event: {event['type']}\n" if "type" in event else ""
    return f"{name}data: {json.dumps(event)}\n\n"


def _response_events(answer):
    yield {
        "type": "response.created",
        "response": answer | {"output": [], "status": "in_progress", "usage": None},
    }
    for index, item in enumerate(answer["output"]):
        at = {"item_id": item["id"], "output_index": index}
        empty = {"message": {"content": []}, "reasoning": {"summary": []}}.get(
            item["type"], {"arguments": ""}
        )
        yield {"type": "response.output_item.added", "output_index": index, "item": item | empty}
        if item["type"] == "message":
            [part], at["content_index"] = item["content"], 0
            yield {"type": "response.content_part.added", **at, "part": part | {"text": ""}}
            for piece in _halves(part["text"]):
                yield {"type": "response.output_text.delta", **at, "delta": piece, "logprobs": []}
        elif item["type"] == "reasoning":
            [part], at["summary_index"] = item["summary"], 0
            yield {"type": "response.reasoning_summary_part.added", **at, "part": part | {"text": ""}}
            yield {"type": "response.reasoning_summary_text.delta", **at, "delta": part["text"]}
            yield {"type": "response.reasoning_summary_part.done", **at, "part": part}
        else:
            yield {"type": "response.function_call_arguments.delta", **at, "delta": item["arguments"]}
        yield {"type": "response.output_item.done", "output_index": index, "item": item}
    yield {"type": "response.completed", "response": answer}


def _message_events(answer):
    yield {"type": "message_start", "message": answer | {"content": [], "stop_reason": None}}
    for index, block in enumerate(answer["content"]):
        if block["type"] == "text":
            empty = {"text": ""}
            deltas = [{"type": "text_delta", "text": each} for each in _halves(block["text"])]
        elif block["type"] == "thinking":
            empty = {"thinking": "", "signature": ""}
            deltas = [{"type": f"{name}_delta", name: block[name]} for name in ("thinking", "signature")]
        else:
            empty = {"input": {}}
            deltas = [{"type": "input_json_delta", "partial_json": json.dumps(block["input"])}]
        yield {"type": "content_block_start", "index": index, "content_block": block | empty}
        yield from ({"type": "content_block_delta", "index": index, "delta": delta} for delta in deltas)
        yield {"type": "content_block_stop", "index": index}
    ending = {"stop_reason": answer["stop_reason"], "stop_sequence": None}
    yield {"type": "message_delta", "delta": ending, "usage": answer["usage"]}
    yield {"type": "message_stop"}
