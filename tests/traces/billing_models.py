"""Mock models of OpenAI, Anthropic and Gemini that keep their bills. Each asks for a tool, then answers."""

import json
import secrets
from contextlib import contextmanager
from typing import NamedTuple

import genai_prices

from tests.support.mock_http import mock_http, reply
from tests.support.mock_model import ANSWER, completion_chunks

ARGUMENTS = {"port": "Port Ellen"}


class Bill(NamedTuple):
    calls: int = 0
    tokens_in: int = 0
    tokens_out: int = 0
    cached_tokens: int = 0
    cache_write_tokens: int = 0
    reasoning_tokens: int = 0
    usd: float = 0


def added(bills):
    whole = Bill(*map(sum, zip(Bill(), *bills, strict=True)))
    return whole._replace(usd=round(whole.usd, 9))


def bill_of(response, provider, flavor):
    """What genai-prices itself reads from the raw response."""
    extracted = genai_prices.extract_usage(response, provider_id=provider, api_flavor=flavor)
    names = ("input", "output", "cache_read", "cache_write", "output_reasoning")
    counts = [extracted.usage.reported_value(f"{name}_tokens") for name in names]
    return Bill(1, *counts, usd=float(extracted.calc_price().total_price))


@contextmanager
def billing_models():
    """Yields the address, and the list that each call's bill is added to."""
    bills = []

    def handle(request):
        path = request.path.partition("?")[0]
        route = next((route for route in ROUTES if route in path), None)
        if route is None:
            return reply(request, 404, b"{}")
        provider, flavor, respond, stream = ROUTES[route]
        asked = json.loads(request.body)
        response = respond(_wanted_tool(asked, request.body))
        bills.append(bill_of(response, provider, flavor))
        if not asked.get("stream") and "stream" not in path:
            return reply(request, 200, json.dumps(response).encode())
        return reply(request, 200, "".join(map(_frame, stream(response))).encode(), "text/event-stream")

    with mock_http(handle) as url:
        yield url, bills


def _wanted_tool(asked, body):
    if b"14:05" in body:
        return None
    handoffs = [
        tool["name"] for tool in asked.get("tools", ()) if tool.get("name", "").startswith("transfer")
    ]
    return handoffs[0] if handoffs else "tide_table"


def _frame(event):
    name = f"event: {event['type']}\n" if "type" in event else ""
    return f"{name}data: {json.dumps(event)}\n\n"


def _new_id(prefix):
    return prefix + secrets.token_hex(8)


def _completion(tool):
    function = {"name": tool, "arguments": json.dumps(ARGUMENTS)}
    call = {"index": 0, "id": _new_id("call_"), "type": "function", "function": function}
    said = {"content": None, "tool_calls": [call]} if tool else {"content": ANSWER}
    reason = "tool_calls" if tool else "stop"
    return {
        "id": _new_id("chatcmpl-"),
        "object": "chat.completion",
        "created": 1_777_888_800,
        "model": "gpt-5-mini-2025-08-07",
        "choices": [{"index": 0, "message": {"role": "assistant", **said}, "finish_reason": reason}],
        "usage": {
            "prompt_tokens": 5000,
            "completion_tokens": 700,
            "total_tokens": 5700,
            "prompt_tokens_details": {"cached_tokens": 1024},
            "completion_tokens_details": {"reasoning_tokens": 448},
        },
    }


def _response(tool):
    text = {"type": "output_text", "text": ANSWER, "annotations": []}
    message = {"type": "message", "id": _new_id("msg_"), "role": "assistant", "content": [text]}
    call = {"type": "function_call", "id": _new_id("fc_"), "call_id": _new_id("call_"), "name": tool}
    call["arguments"] = json.dumps(ARGUMENTS if tool == "tide_table" else {})
    return {
        "id": _new_id("resp_"),
        "object": "response",
        "created_at": 1_777_888_800,
        "model": "gpt-5-mini-2025-08-07",
        "status": "completed",
        "output": [(call if tool else message) | {"status": "completed"}],
        "parallel_tool_calls": True,
        "tool_choice": "auto",
        "tools": [],
        "usage": {
            "input_tokens": 5000,
            "output_tokens": 700,
            "total_tokens": 5700,
            "input_tokens_details": {"cached_tokens": 1024},
            "output_tokens_details": {"reasoning_tokens": 448},
        },
    }


def _response_stream(response):
    yield {"type": "response.completed", "sequence_number": 0, "response": response}


def _message(tool):
    """The cached tokens are fewer than the others, so their sum alone does not show how they are counted."""
    use = {"type": "tool_use", "id": _new_id("toolu_"), "name": tool, "input": ARGUMENTS}
    return {
        "id": _new_id("msg_"),
        "type": "message",
        "role": "assistant",
        "model": "claude-haiku-4-5-20251001",
        "content": [use if tool else {"type": "text", "text": ANSWER}],
        "stop_reason": "tool_use" if tool else "end_turn",
        "stop_sequence": None,
        "usage": {
            "input_tokens": 5000 if tool else 30,
            "cache_read_input_tokens": 1100,
            "cache_creation_input_tokens": 2000,
            "cache_creation": {"ephemeral_5m_input_tokens": 2000, "ephemeral_1h_input_tokens": 0},
            "output_tokens": 700,
            "output_tokens_details": {"thinking_tokens": 448},
        },
    }


def _message_stream(message):
    [block] = message["content"]
    empty, delta = {"text": ""}, {"type": "text_delta", "text": ANSWER}
    if block["type"] == "tool_use":
        empty, delta = {"input": {}}, {"type": "input_json_delta", "partial_json": json.dumps(ARGUMENTS)}
    begun = {"content": [], "stop_reason": None, "usage": message["usage"] | {"output_tokens": 1}}
    yield {"type": "message_start", "message": message | begun}
    yield {"type": "content_block_start", "index": 0, "content_block": block | empty}
    yield {"type": "content_block_delta", "index": 0, "delta": delta}
    yield {"type": "content_block_stop", "index": 0}
    stop = {"stop_reason": message["stop_reason"], "stop_sequence": None}
    yield {"type": "message_delta", "delta": stop, "usage": message["usage"]}
    yield {"type": "message_stop"}


def _content(tool):
    part = {"functionCall": {"name": tool, "args": ARGUMENTS}} if tool else {"text": ANSWER}
    return {
        "responseId": _new_id("g"),
        "modelVersion": "gemini-2.5-flash",
        "candidates": [{"index": 0, "content": {"role": "model", "parts": [part]}, "finishReason": "STOP"}],
        "usageMetadata": {
            "promptTokenCount": 5000,
            "cachedContentTokenCount": 1024,
            "candidatesTokenCount": 252,
            "thoughtsTokenCount": 448,
            "totalTokenCount": 5700,
        },
    }


ROUTES = {
    "/chat/completions": ("openai", "chat", _completion, completion_chunks),
    "/responses": ("openai", "responses", _response, _response_stream),
    "/messages": ("anthropic", "default", _message, _message_stream),
    # Both generateContent and streamGenerateContent.
    "enerateContent": ("google", "default", _content, lambda content: [content]),
}
