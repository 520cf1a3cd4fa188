"""OpenAI's Chat Completions and embeddings."""

import base64
import struct
from collections.abc import Iterator

from typing_extensions import override

from replay_contracts import playback_wire as wire
from replay_impl.base import jsontext
from replay_impl.base.typed_json import without_none
from replay_impl.neutral.facts import Usage, present
from replay_impl.playback._dialect import ProviderDialect, Rewrite, offered_tools, pieces
from replay_impl.playback._items import Json, Question, embedding_items, flattened, object_at, objects_in
from replay_impl.playback._script import Said, ScriptedCall

FINISH_REASONS = ("stop", "length", "tool_calls", "content_filter")
TEXTS = ("reasoning_content", "content", "refusal")


class ChatDialect(ProviderDialect[wire.ChatRequest, wire.ChatAnswer]):
    provider = "openai"
    path = "/v1/chat/completions"
    request_schema = "ChatRequest"
    conversation_keys = ("messages",)

    @override
    def questions(self, request: wire.ChatRequest) -> list[Question]:
        flat = flattened(request["messages"], self.slots)
        schema = object_at(request.get("response_format"), "json_schema").get("schema")
        tools = offered_tools(request.get("tools"))
        return [Question(flat.items, flat.media, request.get("model"), tools, schema)]

    @override
    def answer(self, call: ScriptedCall, request: wire.ChatRequest, rewrite: Rewrite) -> wire.ChatAnswer:
        choices = [_choice(number, said) for number, said in enumerate(call.choices)]
        kept = objects_in(call.raw.get("choices"))
        if len(kept) == len(choices):
            for choice, own in zip(choices, kept, strict=True):
                # What the neutral facts have no place for, such as citations. An SDK's dump adds nulls.
                choice["message"] = without_none(object_at(own, "message")) | choice["message"]
                choice["logprobs"] = object_at(own, "logprobs") or None
        return {
            "id": call.ended.response_id or f"chatcmpl-{call.own_id}",
            "object": "chat.completion",
            "created": call.created,
            "model": call.model,
            "choices": rewrite(choices),
            "usage": _usage(call.ended.usage),
        }

    @override
    def events(self, answer: wire.ChatAnswer, request: wire.ChatRequest) -> bytes | None:
        if not request.get("stream"):
            return None
        chunks = [_chunk(answer, [part]) for choice in answer["choices"] for part in _parts(choice)]
        if (request.get("stream_options") or {}).get("include_usage"):
            chunks.append({**_chunk(answer, []), "usage": answer["usage"]})
        return b"".join(b"data: %b\n\n" % jsontext.dumps(chunk) for chunk in chunks) + b"data: [DONE]\n\n"


def _choice(number: int, said: Said) -> wire.ChatChoice:
    message: Json = {"role": "assistant", "content": said.text, "refusal": said.refusal}
    if not said.text and (said.calls or said.refusal):
        message["content"] = None
    if said.calls:
        message["tool_calls"] = [
            {
                "id": each.id,
                "type": "function",
                "function": {"name": each.name, "arguments": each.arguments or "{}"},
            }
            for each in said.calls
        ]
    if said.reasoning:
        message["reasoning_content"] = said.reasoning
    reason = said.finish_reason if said.finish_reason in FINISH_REASONS else "stop"
    return {"index": number, "message": message, "finish_reason": reason, "logprobs": None}


def _usage(usage: Usage) -> Json:
    tokens_in, tokens_out = usage.tokens_in or 0, usage.tokens_out or 0
    return {
        "prompt_tokens": tokens_in,
        "completion_tokens": tokens_out,
        "total_tokens": usage.total_tokens,
        "prompt_tokens_details": {"cached_tokens": usage.cached_tokens or 0},
        "completion_tokens_details": {"reasoning_tokens": usage.reasoning_tokens or 0},
    }


def _chunk(answer: wire.ChatAnswer, choices: list[Json]) -> wire.ChatChunk:
    return {
        "id": answer["id"],
        "object": "chat.completion.chunk",
        "created": answer["created"],
        "model": answer["model"],
        "choices": choices,
    }


def _parts(choice: wire.ChatChoice) -> Iterator[Json]:
    index = choice["index"]
    for delta in _deltas(choice["message"]):
        yield {"index": index, "delta": delta, "finish_reason": None}
    logprobs = present(logprobs=choice.get("logprobs"))
    yield {"index": index, "delta": {}, "finish_reason": choice["finish_reason"], **logprobs}


def _deltas(message: Json) -> Iterator[Json]:
    yield {"role": "assistant", "content": None if message["content"] is None else ""}
    for field in TEXTS:
        text = message.get(field)
        if isinstance(text, str):
            yield from ({field: piece} for piece in pieces(text))
    for index, call in enumerate(objects_in(message.get("tool_calls"))):
        function = object_at(call, "function")
        yield {"tool_calls": [{**call, "index": index, "function": {**function, "arguments": ""}}]}
        for piece in pieces(function.get("arguments") or ""):
            yield {"tool_calls": [{"index": index, "function": {"arguments": piece}}]}
    if message.get("annotations"):
        yield {"annotations": message["annotations"]}


class EmbeddingsDialect(ProviderDialect[wire.EmbeddingsRequest, wire.EmbeddingsAnswer]):
    provider = "openai"
    path = "/v1/embeddings"
    request_schema = "EmbeddingsRequest"
    conversation_keys = ("input",)

    @override
    def questions(self, request: wire.EmbeddingsRequest) -> list[Question]:
        return [Question(embedding_items(request["input"]), model=request.get("model"))]

    @override
    def answer(
        self, call: ScriptedCall, request: wire.EmbeddingsRequest, rewrite: Rewrite
    ) -> wire.EmbeddingsAnswer:
        is_packed = request.get("encoding_format") == "base64"
        data: list[wire.Embedding] = [
            {"object": "embedding", "index": index, "embedding": _packed(vector) if is_packed else vector}
            for index, vector in enumerate(call.ended.embeddings)
        ]
        tokens = call.ended.usage.total_tokens
        usage = {"prompt_tokens": tokens, "total_tokens": tokens}
        return {"object": "list", "model": call.model, "data": data, "usage": usage}


def _packed(vector: list[float]) -> str:
    return base64.b64encode(struct.pack(f"<{len(vector)}f", *vector)).decode()
