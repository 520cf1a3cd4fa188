"""OpenAI's Responses. A request may only name what was served before, so the play remembers that."""

from collections.abc import Iterator, Mapping
from typing import Any

from typing_extensions import override

from replay_contracts import playback_wire as wire
from replay_impl.base.typed_json import without_none
from replay_impl.neutral.facts import Usage
from replay_impl.neutral.texts import as_text
from replay_impl.playback._dialect import ProviderDialect, Rewrite, named_events, offered_tools, pieces
from replay_impl.playback._items import Json, Question, Slots, flattened, object_at, objects_in
from replay_impl.playback._script import ScriptedCall

INCOMPLETE_REASONS = {"length": "max_output_tokens", "content_filter": "content_filter"}
# By a part's type: the start of the names of its events, and the field that holds its text.
PARTS = {
    "output_text": ("response.output_text", "text"),
    "refusal": ("response.refusal", "refusal"),
    "summary_text": ("response.reasoning_summary_text", "text"),
}


class ResponsesDialect(ProviderDialect[wire.ResponsesRequest, wire.ResponsesAnswer]):
    provider = "openai"
    path = "/v1/responses"
    request_schema = "ResponsesRequest"
    conversation_keys = ("input", "instructions")

    def __init__(self, slots: Slots) -> None:
        super().__init__(slots)
        self._histories: dict[str, list[Json]] = {}
        self._served: dict[str, Json] = {}

    @override
    def questions(self, request: wire.ResponsesRequest) -> list[Question]:
        """A framework records the whole conversation, and an SDK's instrumentation what was sent."""
        own, earlier = self._own_items(request), self._earlier_items(request)
        versions = [earlier + own, own] if earlier else [own]
        if any(map(_is_reference, objects_in(request.get("input")))):
            versions.append(objects_in(request.get("input")))
        system = {"role": "system", "content": request.get("instructions")}
        tools = offered_tools(request.get("tools"))
        schema = object_at(request.get("text"), "format").get("schema")
        follows = request.get("previous_response_id")
        flats = (flattened([system, *_messages(items)], self.slots) for items in versions)
        return [
            Question(flat.items, flat.media, request.get("model"), tools, schema, follows) for flat in flats
        ]

    @override
    def answer(
        self, call: ScriptedCall, request: wire.ResponsesRequest, rewrite: Rewrite
    ) -> wire.ResponsesAnswer:
        output: list[Json] = rewrite(_kept_output(call) or list(_output(call)))
        response_id = call.ended.response_id or f"resp_{call.own_id}"
        self._histories[response_id] = self._earlier_items(request) + self._own_items(request) + output
        self._served.update((item["id"], item) for item in output)
        reason = INCOMPLETE_REASONS.get(call.choices[0].finish_reason)
        reason = object_at(call.raw, "incomplete_details").get("reason", reason)
        return {
            "id": response_id,
            "object": "response",
            "created_at": call.created,
            "model": call.model,
            "status": "incomplete" if reason else "completed",
            "incomplete_details": {"reason": reason} if reason else None,
            "output": output,
            "parallel_tool_calls": True,
            "tool_choice": "auto",
            "tools": [],
            "usage": _usage(call.ended.usage),
        }

    @override
    def events(self, answer: wire.ResponsesAnswer, request: wire.ResponsesRequest) -> bytes | None:
        if not request.get("stream"):
            return None
        return named_events(
            event | {"sequence_number": number} for number, event in enumerate(_events(answer))
        )

    @override
    def for_provider(self, request: wire.ResponsesRequest) -> Mapping[str, Any]:
        """The provider has none of the responses and items that were played, so they go in whole."""
        earlier = self._earlier_items(request)
        items = []
        for item in earlier + self._own_items(request):
            if as_text(item.get("id")) not in self._served:
                items.append(item)
            elif item.get("type") != "reasoning":
                items.append({key: value for key, value in item.items() if key not in ("id", "status")})
        inlined = {**request, "input": items}
        if earlier:
            del inlined["previous_response_id"]
        return inlined

    def _earlier_items(self, request: wire.ResponsesRequest) -> list[Json]:
        return self._histories.get(request.get("previous_response_id") or "", [])

    def _own_items(self, request: wire.ResponsesRequest) -> list[Json]:
        given = request.get("input")
        if isinstance(given, str):
            return [{"role": "user", "content": given}]
        return [
            self._served.get(as_text(each["id"]), each) if _is_reference(each) else each
            for each in given or []
        ]


def _is_reference(item: Json) -> bool:
    return "id" in item and "role" not in item and item.get("type") in ("item_reference", None)


def _messages(items: list[Json]) -> Iterator[Json]:
    for item in items:
        kind = item.get("type")
        if kind in ("function_call", "custom_tool_call"):
            yield {"role": "assistant", "tool_calls": [{"id": item.get("call_id"), "function": item}]}
        elif kind in ("function_call_output", "custom_tool_call_output"):
            yield {"role": "tool", "tool_call_id": item.get("call_id"), "content": item.get("output")}
        elif "role" in item:
            yield item


def _kept_output(call: ScriptedCall) -> list[Json]:
    """The provider's own items, with their encrypted reasoning and the calls of its own tools."""
    items = objects_in(call.raw.get("output")) if call.raw.get("object") == "response" else []
    if all(isinstance(item.get("id"), str) and isinstance(item.get("type"), str) for item in items):
        return [without_none(item) for item in items]
    return []


def _output(call: ScriptedCall) -> Iterator[Json]:
    said = call.choices[0]
    if said.reasoning:
        summary = [{"type": "summary_text", "text": said.reasoning}]
        yield {"type": "reasoning", "id": f"rs_{call.own_id}", "summary": summary}
    content: list[Json] = [{"type": "refusal", "refusal": said.refusal}] if said.refusal else []
    if said.text or not (said.calls or content):
        content.insert(0, {"type": "output_text", "text": said.text, "annotations": []})
    done = {"status": "completed"}
    if content:
        yield {"type": "message", "id": f"msg_{call.own_id}", "role": "assistant", "content": content, **done}
    for place, asked in enumerate(said.calls):
        function = {"call_id": asked.id, "name": asked.name, "arguments": asked.arguments or "{}"}
        yield {"type": "function_call", "id": f"fc_{call.own_id}_{place}", **function, **done}


def _usage(usage: Usage) -> Json:
    cache = {"cached_tokens": usage.cached_tokens or 0, "cache_write_tokens": usage.cache_write_tokens or 0}
    return {
        "input_tokens": usage.tokens_in or 0,
        "output_tokens": usage.tokens_out or 0,
        "total_tokens": usage.total_tokens,
        "input_tokens_details": cache,
        "output_tokens_details": {"reasoning_tokens": usage.reasoning_tokens or 0},
    }


def _events(answer: wire.ResponsesAnswer) -> Iterator[Json]:
    begun = {**answer, "status": "in_progress", "incomplete_details": None, "output": [], "usage": None}
    yield {"type": "response.created", "response": begun}
    yield {"type": "response.in_progress", "response": begun}
    for index, item in enumerate(answer["output"]):
        empty, events = _events_of_item(item)
        yield {"type": "response.output_item.added", "output_index": index, "item": item | empty}
        yield from (event | {"item_id": item["id"], "output_index": index} for event in events)
        yield {"type": "response.output_item.done", "output_index": index, "item": item}
    yield {"type": f"response.{answer['status']}", "response": answer}


def _events_of_item(item: Json) -> tuple[Json, list[Json]]:
    """How the item differs when it is announced, and the events that fill it."""
    if item["type"] == "message":
        events = _events_of_parts(item.get("content"), "response.content_part", "content_index")
        return {"status": "in_progress", "content": []}, list(events)
    if item["type"] == "reasoning":
        events = _events_of_parts(item.get("summary"), "response.reasoning_summary_part", "summary_index")
        return {"summary": []}, list(events)
    if item["type"] == "function_call":
        name, arguments = "response.function_call_arguments", as_text(item.get("arguments"))
        deltas: list[Json] = [{"type": f"{name}.delta", "delta": piece} for piece in pieces(arguments)]
        done = {"type": f"{name}.done", "name": item.get("name"), "arguments": arguments}
        return {"status": "in_progress", "arguments": ""}, [*deltas, done]
    return {}, []


def _events_of_parts(parts: Any, part_event: str, index_name: str) -> Iterator[Json]:
    for index, part in enumerate(objects_in(parts)):
        name, field = PARTS.get(as_text(part.get("type")), PARTS["output_text"])
        text, place = as_text(part.get(field)), {index_name: index}
        logprobs: Json = {"logprobs": []} if name == "response.output_text" else {}
        yield {"type": f"{part_event}.added", **place, "part": part | {field: ""}}
        for piece in pieces(text):
            yield {"type": f"{name}.delta", **place, "delta": piece, **logprobs}
        yield {"type": f"{name}.done", **place, field: text, **logprobs}
        yield {"type": f"{part_event}.done", **place, "part": part}
