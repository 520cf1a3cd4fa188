"""One request and its answer."""

import json
import re
import shlex
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar, cast

from replay_conformance.verdicts import Lacks, Mismatch, show

SSE, NDJSON = "text/event-stream", "application/x-ndjson"
MAX_CURL_BODY = 20_000
_Shape = TypeVar("_Shape")


def parse_json(text: bytes, what: str) -> Any:
    def refuse(constant: str) -> None:
        raise ValueError(constant)

    try:
        return json.loads(text.decode(), parse_constant=refuse)
    except (ValueError, RecursionError):
        raise Mismatch(what, "JSON", show(text)) from None


@dataclass
class Message:
    """A server-sent event. `id` and `event` are its own fields, not carried over from earlier ones."""

    data: bytes
    id: str | None = None
    event: str | None = None

    @cached_property
    def json(self) -> Any:
        return parse_json(self.data, "an event's data")


class MessageReader:
    """Reads server-sent events as the HTML standard says."""

    def __init__(self) -> None:
        self.messages: list[Message] = []
        self._rest = bytearray()
        self._after_cr = False
        self._fields: dict[bytes, list[bytes]] = {}

    def feed(self, chunk: bytes) -> None:
        first, *others = re.split(b"\r\n|\r|\n", chunk.removeprefix(b"\n") if self._after_cr else chunk)
        self._after_cr = chunk.endswith(b"\r")
        self._rest += first
        for following in others:
            self._take(bytes(self._rest).removeprefix(b"\xef\xbb\xbf"))
            self._rest = bytearray(following)

    def _take(self, line: bytes) -> None:
        if line:
            name, _, value = line.partition(b":")
            self._fields.setdefault(name, []).append(value.removeprefix(b" "))
            return
        fields, self._fields = self._fields, {}
        if data := b"\n".join(fields.get(b"data", ())):
            named = (
                fields[name][-1].decode(errors="replace") if name in fields else None
                for name in (b"id", b"event")
            )
            self.messages.append(Message(data, *named))


@dataclass
class Exchange:
    method: str
    url: str
    sent_headers: dict[str, str]
    sent_body: bytes | None = None
    status: int = 0
    headers: dict[str, str] = field(default_factory=dict)
    body: bytes = b""
    messages: list[Message] = field(default_factory=list)
    ended: bool = False
    """False for a stream that was still open when the suite stopped reading."""
    operation: str = ""
    with_certificate: bool = True
    status_was_expected: bool = False
    """A check asked for this very status, so even a 5xx is no fault."""
    gone_statuses: dict[int, str] = field(default_factory=dict)
    """For a success that changed contracts no longer list, why a check that asks for it is skipped."""

    @property
    def ok(self) -> bool:
        return 200 <= self.status < 300

    @property
    def media_type(self) -> str:
        return self.headers.get("content-type", "").partition(";")[0].strip().lower()

    @cached_property
    def json(self) -> Any:
        return parse_json(self.body, "the body")

    def json_as(self, shape: Callable[..., _Shape]) -> _Shape:
        """The same, for the type checker to know as a generated type. The contract's check validates it."""
        return cast(_Shape, self.json)

    @cached_property
    def events(self) -> list[Any]:
        """The items of a stream, in either framing."""
        if self.media_type == SSE:
            return [message.json for message in self.messages]
        return [parse_json(line, "a line") for line in self.body.split(b"\n") if line.strip()]

    def expect(self, *statuses: int) -> "Exchange":
        """With no statuses, any success."""
        if not (self.status in statuses if statuses else self.ok):
            if statuses and statuses[0] in self.gone_statuses:
                raise Lacks(self.gone_statuses[statuses[0]])
            wanted = " or ".join(map(str, statuses)) or "2xx"
            raise self.wrong_status(wanted)
        self.status_was_expected = True
        return self

    def wrong_status(self, wanted: str) -> Mismatch:
        return Mismatch("the status", wanted, self.summary, str(self.status))

    @property
    def summary(self) -> str:
        return f"{self.status} {show(self.body)}".strip()

    @property
    def refused(self) -> bool:
        return 400 <= self.status < 500

    @property
    def says_no_agent(self) -> bool:
        """The one 5xx that the contract gives as an answer: the operator has configured no agent."""
        return (self.operation, self.status) == ("startAgentRun", 503) and b'"no_agent"' in self.body

    def field_list(self, *names: str) -> list[Any]:
        """The objects in the first of these fields that is a list. Empty for any other answer."""
        try:
            found = self.expect().json
        except Mismatch:
            return []
        candidates = [found.get(name) for name in names] if isinstance(found, dict) else [found]
        items = next((each for each in candidates if isinstance(each, list)), [])
        return [dict(item) for item in items if isinstance(item, dict)]

    def curl(self, variables: dict[str, str]) -> str:
        """A command that repeats the request. Each secret in `variables` becomes its shell variable."""
        words = [
            "curl -sS -i -N --compressed",
            *([f"-X {self.method}"] if self.method != "GET" else []),
            shlex.quote(self.url),
        ]
        for name, value in self.sent_headers.items():
            scheme, _, secret = value.rpartition(" ")
            if secret in variables and re.fullmatch(r"[\w -]*", name + scheme):
                shown = f"{scheme} ${variables[secret]}".strip()
                words.append(f'-H "{name}: {shown}"')
            else:
                words.append(f"-H {shlex.quote(f'{name}: {value}')}")
        if self.sent_body is not None:
            text = self.sent_body.decode(errors="replace")
            if len(text) < MAX_CURL_BODY and not (text.isprintable() and text.encode() == self.sent_body):
                octal = "".join(f"\\{byte:03o}" for byte in self.sent_body)
                return f"printf '{octal}' | {' '.join(words)} --data-binary @-"
            words.append(
                f"--data-binary {shlex.quote(text) if len(text) < MAX_CURL_BODY else '@large-body.json'}"
            )
        return " ".join(words)
