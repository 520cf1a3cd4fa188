"""Targets for a play: its requests, the recordings that it answers from, and what it lets differ."""

import json

import uvloop

from replay_impl.base._volatile import VOLATILE
from replay_impl.base.sse import SseParser
from replay_impl.ledger import StreamKey
from replay_impl.neutral.facts import CallEnded
from replay_impl.playback._dialect import EVENT_STREAM, recorded_failure
from replay_impl.playback._play import Play
from replay_impl.playback._recordings import _translated
from replay_impl.playback._script import Script
from replay_impl.playback._server import _BadRequest, _read
from replay_impl.playback._tolerance import Tolerance, by_value, volatile_in
from tests.fuzz.choices import Choices, edited
from tests.fuzz.senders import CONVENTIONS, EXCHANGE, SETTINGS, TOOL, edited_span, exchange, texts_of_exchange
from tests.playback.recordings import MODEL, model_span
from tests.support.traces import TRACE, decode, records_of, spans_request

ANSWER = "On the quay."


def _script(span):
    events = decode(spans_request(span), settings=SETTINGS)[0]
    return Script([_translated(StreamKey("", "traces", TRACE), records_of(events))], Tolerance())


def _requests(formats):
    return {
        "/v1/chat/completions": {"model": MODEL, "messages": formats["chat"]},
        "/v1/responses": {"model": MODEL, "input": formats["responses"]},
        "/v1/messages": {"model": MODEL, "messages": formats["anthropic"], "max_tokens": 9},
    }


def _reply(script, path, request):
    """None if the request is refused as invalid."""
    script.models[0].is_used = False
    play = Play(script)
    dialect = play.dialects[path]

    async def receive():
        return {"body": json.dumps(request).encode()}

    async def ask():
        try:
            return await play.answer(dialect, await _read(receive, dialect.request_schema), {})
        except _BadRequest:
            return None

    reply = uvloop.run(ask())
    if reply:
        assert (reply.status == 200) == (len(play.played) == 1) == (not play.divergences)
        is_stream = reply.content_type == EVENT_STREAM
        for text in [each.data for each in SseParser(10**6).feed(reply.body)] if is_stream else [reply.body]:
            assert text == b"[DONE]" or isinstance(json.loads(text), dict)
    return reply


def play_matching(data):
    """Whatever an exchange says, each provider's request for it is answered, and one with more is not."""
    question, arguments, result = texts_of_exchange(data)
    formats = exchange(question, "look", arguments, result)
    script = _script(model_span(1, formats["genai"], ANSWER))
    path, request = list(_requests(formats).items())[len(data) % 3]
    assert ANSWER.encode() in _reply(script, path, request).body
    other = _requests(exchange(f"Also {question}", "look", arguments, result))[path]
    assert _reply(script, path, other).status == 400


SCRIPT = _script(model_span(1, EXCHANGE["genai"], ANSWER))
OPTIONS = {
    "stream": True,
    "stream_options": {"include_usage": True},
    "tools": [{"type": "function", "function": TOOL}, TOOL],
    "response_format": {"json_schema": {"schema": {"type": "object"}}},
    "text": {"format": {"schema": {"type": "object"}}},
    "output_config": {"format": {"schema": {"type": "object"}}},
    "previous_response_id": None,
}
REQUESTS = [*_requests(EXCHANGE).items(), ("/v1/embeddings", {"model": MODEL, "input": ["a", [1]]})]


def play_requests(data):
    """A garbled request is refused or judged, and is answered only if it still has the recorded texts."""
    choices = Choices(data)
    path, request = choices.pick(*REQUESTS)
    request = edited(request | choices.pick({}, OPTIONS), choices)
    reply = _reply(SCRIPT, path, request)
    if reply and reply.status == 200:
        assert all(text in json.dumps(request) for text in ("Where?", "look", "Here"))


def play_recordings(data):
    """From a garbled recording, each provider's client gets a well-formed answer or a divergence."""
    choices = Choices(data)
    path, request = choices.pick(*REQUESTS[:3])
    options = {"model": "gpt-4o", "tools": OPTIONS["tools"][:1], "stream": choices.pick(False, True)}
    script = _script(edited_span(choices, choices.pick(*CONVENTIONS)))
    assert _reply(script, path, request | options).status in (200, 400)


def play_texts(data):
    """The quick search for times finds what the plain one does, and JSON keeps its value in one spelling."""
    text = data.decode(errors="replace")
    assert [each.span() for each in volatile_in(text)] == [each.span() for each in VOLATILE.finditer(text)]
    value = {"b": [text, 1], "a": None}
    spelling = by_value(json.dumps(value))
    assert json.loads(spelling) == value
    assert spelling == by_value(json.dumps({"a": None, "b": [text, 1.0]}, ensure_ascii=False, indent=1))
    assert by_value(json.dumps(text)) == by_value(text)
    body = {"error": {"message": text}}
    quoted = recorded_failure("openai", CallEnded("c", error=f"Error code: 429 - {body!r}"))
    assert quoted.status == 429
    assert json.loads(quoted.body) == body or len(repr(body)) > 20_000
    assert "error" in json.loads(recorded_failure("openai", CallEnded("c", error=text)).body)


SEEDS = {
    play_matching: [
        b"Where?\0quay\0Here",
        b'"2026-05-04"\0{}\0[{"type":"image"}]',
        b"a\0b\0{'headers': {'a': 1}}",
    ],
    play_requests: [bytes([number, number]) for number in range(4)] + [bytes(range(30))],
    play_recordings: [bytes([number % 3, number % 2, 0, number % 3, number]) for number in range(6)],
    play_texts: [
        b"2026-05-04T09:00:00.5+01:00 Mon, 4 May 2026 09:00:00 GMT, Mon May  4 09:00:00 2026",
        b"11111111-aaaa-4bbb-8ccc-111111111111 10:00:00 Mon May 04 2026 09:00:00 GMT+0100",
        b"Error code: 400 - {'error': {1: (2.5, b'a', {3})}}",
    ],
}
