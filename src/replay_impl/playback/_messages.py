"""Anthropic's Messages."""

from collections.abc import Iterator, Mapping
from typing import Any

from typing_extensions import override

from replay_contracts import playback_wire as wire
from replay_impl.base import jsontext
from replay_impl.base.typed_json import without_none
from replay_impl.neutral.facts import Usage
from replay_impl.neutral.texts import as_text, parsed_json
from replay_impl.playback._dialect import ProviderDialect, Rewrite, named_events, offered_tools, pieces
from replay_impl.playback._items import Json, Question, flattened, object_at, objects_in
from replay_impl.playback._script import ScriptedCall

MADE_UP_SIGNATURE = "replay-has-no-signature"
STOP_REASONS = {
    "length": "max_tokens",
    "content_filter": "refusal",
    "refusal": "refusal",
    "pause_turn": "pause_turn",
}
THINKING = ("thinking", "redacted_thinking")


class MessagesDialect(ProviderDialect[wire.MessagesRequest, wire.MessagesAnswer]):
    provider = "anthropic"
    path = "/v1/messages"
    request_schema = "MessagesRequest"
    conversation_keys = ("messages", "system")

    @override
    def questions(self, request: wire.MessagesRequest) -> list[Question]:
        system = {"role": "system", "content": request.get("system")}
        flat = flattened([system, *_messages(request["messages"])], self.slots)
        output = object_at(request.get("output_config"), "format") or object_at(request, "output_format")
        tools = offered_tools(request.get("tools"))
        return [Question(flat.items, flat.media, request.get("model"), tools, output.get("schema"))]

    @override
    def answer(
        self, call: ScriptedCall, request: wire.MessagesRequest, rewrite: Rewrite
    ) -> wire.MessagesAnswer:
        said = call.choices[0]
        kept = call.raw if call.raw.get("type") == "message" else {}
        reason = STOP_REASONS.get(said.finish_reason, "tool_use" if said.calls else "end_turn")
        return {
            "id": call.ended.response_id or f"msg_{call.own_id}",
            "type": "message",
            "role": "assistant",
            "model": call.model,
            "content": rewrite(_kept_content(kept) or list(_content(call))),
            "stop_reason": kept.get("stop_reason") or ("refusal" if said.refusal else reason),
            "stop_sequence": kept.get("stop_sequence"),
            "usage": _usage(call.ended.usage),
        }

    @override
    def events(self, answer: wire.MessagesAnswer, request: wire.MessagesRequest) -> bytes | None:
        return named_events(_events(answer)) if request.get("stream") else None

    @override
    def for_provider(self, request: wire.MessagesRequest) -> Mapping[str, Any]:
        """The provider refuses a signature that it did not make, and a tool loop that thinks only later."""
        turns, lost_last_thought = [], False
        for turn in request["messages"]:
            content = turn["content"]
            if isinstance(content, list):
                blocks = [block for block in content if block.get("signature") != MADE_UP_SIGNATURE]
                if len(blocks) < len(content):
                    lost_last_thought = not any(block.get("type") in THINKING for block in blocks)
                content = blocks
            if turn["role"] == "user" and not any(
                each.get("type") == "tool_result" for each in objects_in(content)
            ):
                lost_last_thought = False
            if content:
                turns.append({**turn, "content": content})
        cleaned = {**request, "messages": turns}
        if lost_last_thought and (request.get("thinking") or {}).get("type") == "enabled":
            del cleaned["thinking"]
        return cleaned


def _messages(turns: list[wire.MessagesTurn]) -> Iterator[Mapping[str, Any]]:
    for turn in turns:
        if not isinstance(turn["content"], list):
            yield turn
            continue
        parts, calls = [], []
        for block in turn["content"]:
            if block.get("type") == "tool_use":
                calls.append({"id": block.get("id"), "function": block})
            elif block.get("type") == "tool_result":
                yield {
                    "role": "tool",
                    "tool_call_id": block.get("tool_use_id"),
                    "content": block.get("content"),
                }
            else:
                parts.append(block)
        if parts or calls:
            yield {"role": turn["role"], "content": parts, "tool_calls": calls}


def _kept_content(kept: Json) -> list[Json]:
    """The provider's own blocks, with their signatures and citations. An SDK's dump adds nulls."""
    blocks = [without_none(block) for block in objects_in(kept.get("content"))]
    for block in blocks:
        block.pop("parsed_output", None)  # The SDK's own addition.
        if block.get("type") == "thinking" and not block.get("signature"):
            block["signature"] = MADE_UP_SIGNATURE
    return blocks if all(isinstance(block.get("type"), str) for block in blocks) else []


def _content(call: ScriptedCall) -> Iterator[Json]:
    said = call.choices[0]
    if said.reasoning:
        yield {"type": "thinking", "thinking": said.reasoning, "signature": MADE_UP_SIGNATURE}
    if said.text or said.refusal:
        yield {"type": "text", "text": said.text or said.refusal}
    for asked in said.calls:
        is_object = isinstance(parsed_json(asked.arguments), dict)
        arguments = jsontext.compact(asked.arguments.encode()) if is_object else b"{}"
        yield {"type": "tool_use", "id": asked.id, "name": asked.name, "input": jsontext.Raw(arguments)}


def _usage(usage: Usage) -> Json:
    """Anthropic counts the cache beside the input."""
    read, written = usage.cached_tokens or 0, usage.cache_write_tokens or 0
    return {
        "input_tokens": max((usage.tokens_in or 0) - read - written, 0),
        "output_tokens": usage.tokens_out or 0,
        "cache_read_input_tokens": read,
        "cache_creation_input_tokens": written,
    }


def _events(answer: wire.MessagesAnswer) -> Iterator[Json]:
    usage = answer["usage"]
    unfinished: Json = {"content": [], "stop_reason": None, "stop_sequence": None}
    yield {
        "type": "message_start",
        "message": {**answer, **unfinished, "usage": usage | {"output_tokens": 0}},
    }
    for index, block in enumerate(answer["content"]):
        empty, deltas = _deltas(block)
        yield {"type": "content_block_start", "index": index, "content_block": block | empty}
        yield from ({"type": "content_block_delta", "index": index, "delta": delta} for delta in deltas)
        yield {"type": "content_block_stop", "index": index}
    ending = {"stop_reason": answer["stop_reason"], "stop_sequence": answer["stop_sequence"]}
    yield {"type": "message_delta", "delta": ending, "usage": usage}
    yield {"type": "message_stop"}


def _deltas(block: Json) -> tuple[Json, list[Json]]:
    """How the block differs when it starts, and the deltas that fill it."""
    if block["type"] == "text":
        return {"text": ""}, _cut("text_delta", "text", block.get("text"))
    if block["type"] == "thinking":
        signed = {"type": "signature_delta", "signature": block["signature"]}
        return {"thinking": "", "signature": ""}, [
            *_cut("thinking_delta", "thinking", block.get("thinking")),
            signed,
        ]
    if block["type"] in ("tool_use", "server_tool_use"):
        return {"input": {}}, _cut("input_json_delta", "partial_json", block.get("input"))
    return {}, []


def _cut(kind: str, field: str, value: Any) -> list[Json]:
    return [{"type": kind, field: piece} for piece in pieces(as_text(value))]
