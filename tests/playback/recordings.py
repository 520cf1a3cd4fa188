"""Exports of made-up traces, written with no server, and plays of them in this process."""

import json
import os
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from replay_impl.auth.principal import LOCAL_TENANT
from replay_impl.ledger import Record, StreamKey, archive
from replay_impl.ledger.chain import GENESIS, link
from replay_impl.ledger.checksum import Checksum
from replay_impl.playback._play import Play
from replay_impl.playback._recordings import in_order, read_export
from replay_impl.playback._script import Script
from replay_impl.playback._server import PlayServer
from replay_impl.playback._tolerance import Tolerance
from tests.support.traces import START, TRACE, decode, span, spans_request

MODEL = "gpt-4o-mini"
OLD, NEW, OTHER = (f"{digit * 8}-aaaa-4bbb-8ccc-{digit * 12}" for digit in "123")


def system(text):
    return {"role": "system", "content": text}


def user(text):
    return {"role": "user", "content": text}


def said(text=None, *calls, **fields):
    """Each call is its id, its name and its arguments."""
    listed = [{"id": id_, "type": "function", "function": {"name": n, "arguments": a}} for id_, n, a in calls]
    return {"role": "assistant", "content": text, **fields} | ({"tool_calls": listed} if calls else {})


def result(call_id, text):
    return {"role": "tool", "tool_call_id": call_id, "content": text}


def model_span(number, messages, answer=None, *, error=None, tools=None, more=None, **fields):
    """The answer is a text or a message."""
    answer = said(answer) if isinstance(answer, str) else answer
    texts = {"gen_ai.input.messages": messages, "gen_ai.output.messages": answer and [answer]}
    texts["gen_ai.tool.definitions"] = tools
    attributes = {"gen_ai.operation.name": "chat", "gen_ai.request.model": MODEL}
    attributes |= {"gen_ai.usage.input_tokens": 120, "gen_ai.usage.output_tokens": 18}
    attributes |= {key: json.dumps(value) for key, value in texts.items() if value}
    status = {"status": {"code": 2, "message": error}} if error else {}
    return span(number, None, attributes | (more or {}), name="chat", **status, **fields)


def tool_span(number, name, arguments, output=None, *, error=None, error_type=None):
    attributes = {"gen_ai.operation.name": "execute_tool", "gen_ai.tool.name": name}
    attributes["gen_ai.tool.call.arguments"] = json.dumps(arguments)
    if error:
        return span(
            number, None, attributes | {"error.type": error_type}, status={"code": 2, "message": error}
        )
    text = output if isinstance(output, str) else json.dumps(output)
    return span(number, None, attributes | {"gen_ai.tool.call.result": text})


def export_of(*spans, scope="pilot"):
    request = spans_request(*spans)
    request["resourceSpans"][0]["scopeSpans"][0]["scope"]["name"] = scope
    events = [(START // 1000, event.data) for event in decode(request)[0]]
    key = StreamKey(LOCAL_TENANT, "traces", spans[0].get("traceId", TRACE))
    hashes = link(key, GENESIS, 0, events)
    listing = {"status": "completed", "closed": False, "owner": None, "label": None, "sort_time": 0}
    header = key._asdict() | listing | {"sequence": len(events), "hash": hashes[-1], "attributes": {}}
    checksum = Checksum()
    lines = [checksum.line({"replay_export": 1}), checksum.line({"stream": header})]
    for number, ((time, data), digest) in enumerate(zip(events, hashes, strict=True), 1):
        lines.append(archive.record_line(Record(number, time, digest, data)) + b"\n")
    end = {"end": {"streams": 1, "checksum": checksum.hexdigest()}}
    return b"".join(lines) + json.dumps(end).encode() + b"\n"


def script_of(export, **tolerated):
    return Script(in_order(read_export(iter([export]), "export")), Tolerance(**tolerated))


class Stage:
    """A play's server, with the providers' own clients, which check each answer strictly."""

    def __init__(self, server):
        import anthropic  # Slow, and so not for every worker that only collects these tests.
        import openai

        self.server, self.url = server, server.url
        options = {"api_key": "none", "_strict_response_validation": True}
        self.openai = openai.OpenAI(base_url=f"{self.url}/v1", **options)
        self.anthropic = anthropic.Anthropic(base_url=self.url, **options)

    def play(self, *spans, pin=None, live=None, scope="pilot", **tolerated):
        self.server.play = Play(script_of(export_of(*spans, scope=scope), **tolerated), pin, live)
        return self.server.play

    def chat(self, *messages, **fields):
        answer = self.openai.chat.completions.create(**{"model": MODEL} | fields, messages=messages)
        return answer.choices[0].message

    def refused(self, *messages, **fields):
        """The message of the divergence that the request must be."""
        error = failure_of(self.chat, *messages, **fields)
        assert (error.status_code, error.code) == (400, "replay_diverged")
        return error.body["message"]

    def post(self, path, body):
        """The status and the body, with no SDK."""
        connection = HTTPConnection(urlsplit(self.url).netloc)
        with closing(connection):
            data = body if isinstance(body, bytes) else json.dumps(body).encode()
            connection.request("POST", urlsplit(self.url).path + path, data)
            response = connection.getresponse()
            return response.status, response.read()


def failure_of(call, *arguments, **keywords):
    """The error of an SDK that has the provider's status."""
    with pytest.raises(Exception, check=lambda error: hasattr(error, "status_code")) as caught:
        call(*arguments, **keywords)
    return caught.value


@contextmanager
def new_stage():
    with PlayServer() as server:
        stage = Stage(server)
        with stage.openai, stage.anthropic:
            yield stage


def plain_environment():
    """With no key, address or proxy of whoever runs the tests."""
    return {name: os.environ[name] for name in ("PATH", "HOME") if name in os.environ}
