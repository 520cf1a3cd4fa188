"""What a check uses to talk to one API of the deployment."""

import json
import secrets
from collections.abc import Awaitable, Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import count
from typing import Any
from urllib.parse import quote, urlencode, urlsplit

from replay_conformance import _gone
from replay_conformance._contracts import in_use
from replay_conformance._subjects import Data as Data
from replay_conformance._subjects import Subject as Subject
from replay_conformance.config import Config
from replay_conformance.credentials import has_header_credential, headers_for
from replay_conformance.exchange import SSE, Exchange
from replay_conformance.findings import Findings
from replay_conformance.shapes import shapes
from replay_conformance.transport import SAFE_METHODS, Reading, Transport
from replay_conformance.verdicts import Lacks, Mismatch, Unanswered, needs
from replay_contracts import wire
from replay_contracts.documents import Operation

OWN_PREFIX = "conformance-"
# What a check raises when it reads an answer that has not the shape of its contract.
SHAPE_ERRORS = (LookupError, TypeError, AttributeError, ValueError, StopIteration, RuntimeError)
TOKEN_FLAGS = {
    "other_token": "another tenant",
    "colleague_token": "another member of the tenant",
    "unscoped_token": "a user of the tenant without the scope conversations:read",
    "reader_token": "a user of the tenant without the scope conversations:write",
}


class Stop(Exception):
    """Ends a check whose last mismatch is already among its findings."""

    def __init__(self, mismatch: Mismatch) -> None:
        super().__init__(mismatch.what)
        self.mismatch = mismatch


def operation(name: str) -> Operation:
    if name not in in_use().operations:
        raise _gone.lacking(f"the operation {name}")
    return in_use().operations[name]


@dataclass
class Probe:
    api: str
    config: Config
    transport: Transport
    prefix: str = field(default_factory=lambda: f"{OWN_PREFIX}{secrets.token_hex(6)}")
    subject: Subject = field(default_factory=lambda: Subject({}))
    last: Exchange | None = None
    violations: list[tuple[Mismatch, Exchange]] = field(default_factory=list)
    """Every way in which an answer so far broke the contract."""
    undo: list[Callable[[], Awaitable[Exchange]]] = field(default_factory=list)
    _numbers: "count[int]" = field(default_factory=count)
    findings: Findings = field(default_factory=Findings)
    """Of the check that is running."""
    server_errors: list[Exchange] = field(default_factory=list)
    answered: set[str] = field(default_factory=set)
    """The operations that have succeeded."""
    data: Data = field(default_factory=Data)
    notes: list[str] = field(default_factory=list)
    recalled: dict[str, Exchange] = field(default_factory=dict)
    failed: set[str] = field(default_factory=set)
    """The requirements that were broken so far."""

    @property
    def base_url(self) -> str:
        url = self.config.of(self.api).url or self.config.url
        return (url if urlsplit(url).path else url + in_use().base_path).rstrip("/")

    @property
    def ids(self) -> dict[str, Any]:
        if self.subject.lacking:
            raise Lacks(self.subject.lacking)
        return self.subject.ids

    def recorded(self) -> list[Any]:
        """The subject's events, which the suite knows only of its own recordings."""
        return list(needs(self.subject.recorded, "the fixtures, loaded by you or with --allow-writes"))

    @contextmanager
    def part(self, case: str = "") -> Iterator[None]:
        """One part of a check. If it fails, or lacks something, that is noted and the check goes on."""
        with self.noting(case):
            yield
            self.findings.parts_checked += 1

    @contextmanager
    def noting(self, case: str = "") -> Iterator[None]:
        try:
            yield
        except Lacks as lack:
            self.findings.parts_lacking += 1
            self.findings.gap(str(lack))
        except Mismatch as mismatch:
            self.findings.add(mismatch, self.last, case)
            if isinstance(mismatch, Unanswered) or self.config.stops_at_first_violation:
                raise Stop(mismatch) from None

    @contextmanager
    def apart(self) -> Iterator[Findings]:
        """Gives what is found inside, and keeps that out of the check's findings."""
        overall, self.findings = self.findings, Findings()
        try:
            with suppress(Stop), self.noting():
                yield self.findings
        finally:
            self.findings = overall

    def wants(self, found: Any, need: str) -> bool:
        """Without what is wanted, the requirement is only partly checked."""
        if not found:
            self.findings.gap(need)
        return bool(found)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    @property
    def has_credential(self) -> bool:
        return bool(self.config.client_cert) or has_header_credential(self.config, self.api)

    def token(self, name: str) -> str:
        token: str = needs(getattr(self.config, name), f"--{name.replace('_', '-')}, for {TOKEN_FLAGS[name]}")
        return token

    def unused_id(self) -> str:
        return f"{self.prefix}-{next(self._numbers)}"

    def new_id(self) -> str:
        """An id of the suite's own. Its stream is deleted at the end."""
        needs(self.config.allow_writes, "--allow-writes")
        return self.own(self.api, self.unused_id())

    def own(self, api: str, name: str) -> str:
        """Delete this stream at the end. Only for one that the suite made."""
        if api == "executions":  # The one published API with a way to delete.
            self.undo.append(lambda: self.call("deleteExecution", id=name))
        else:
            self.undo.append(lambda: self.call("deleteStream", api=api, id=name))
        return name

    def own_object(self, object_id: str) -> None:
        self.undo.append(lambda: self.call("deleteObject", object_id=object_id))

    def headers(self, token: str | None = None) -> dict[str, str]:
        """The main caller's, or those of another token's holder. A token of "" sends no credential."""
        return headers_for(self.config, self.api, token)

    async def call(
        self,
        name: str,
        /,
        *,
        body: Any = None,
        token: str | None = None,
        headers: Mapping[str, str] | None = None,
        reading: Reading | None = None,
        valid: bool = True,
        **parameters: Any,
    ) -> Exchange:
        """Call an operation by its id. `valid=False` says that the request breaks the contract on purpose."""
        wanted = operation(name)
        given = [key for key, value in parameters.items() if value is not None]
        _gone.check_request(wanted, [*given, *(headers or ())], body)
        path = wanted.path.format_map({key: quote(str(value), safe="") for key, value in parameters.items()})
        query = {
            key: json.dumps(value) if isinstance(value, bool) else value
            for key, value in parameters.items()
            if value is not None and f"{{{key}}}" not in wanted.path
        }
        sent = self.headers(token) | ({"Content-Type": "application/json"} if body is not None else {})
        sent |= {"Accept": SSE} if reading else {}
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        url = self.base_url + path + (f"?{urlencode(query, doseq=True, quote_via=quote)}" if query else "")
        exchange = Exchange(wanted.method, url, sent | dict(headers or {}), data, operation=name)
        # Where the certificate is the only credential, a caller with none must go without it.
        exchange.with_certificate = token != "" or has_header_credential(self.config, self.api)
        await self.send(exchange, reading)
        try:
            shapes(self.config.profile).check(wanted, path, exchange, valid_request=valid)
        except Mismatch as violation:
            self.violations.append((violation, exchange))
        _gone.mark_answer(wanted, exchange)
        return exchange

    async def send(self, exchange: Exchange, reading: Reading | None = None) -> Exchange:
        needs(exchange.method in SAFE_METHODS or self.config.allow_writes, "--allow-writes")
        self.last = exchange
        self.data.requests += 1
        try:
            await self.transport.send(exchange, reading or Reading())
        finally:
            self.last = exchange  # Another request may have been made while this one streamed.
            if exchange.status >= 500:
                self.server_errors.append(exchange)
        if exchange.ok:
            self.answered.add(exchange.operation)
        if exchange.ok and exchange.method not in SAFE_METHODS:
            self.data.writes += 1
            self.recalled.clear()
        return exchange

    async def nowhere(self, method: str) -> Exchange:
        """The answer for a path that no server has."""
        answer = await self.send(Exchange(method, f"{self.base_url}/{self.unused_id()}", self.headers()))
        answer.status_was_expected = answer.status == 501
        return answer

    async def read(self, name: str, /, **parameters: Any) -> Any:
        """The JSON of an operation on the subject, which must succeed."""
        return (await self.call(name, **self.ids | parameters)).expect().json

    async def recall(self, name: str, /, reading: Reading | None = None, **parameters: Any) -> Exchange:
        """Like `call`, but it must succeed, and is sent only once until the suite writes something."""
        key = repr((name, sorted(parameters.items())))
        if key not in self.recalled:
            self.recalled[key] = await self.call(name, reading=reading, **parameters)
        self.last = self.recalled[key]
        return self.last.expect()

    async def extension(self, name: str, /, **arguments: Any) -> Exchange:
        """Call a route that only `full` demands. Under `core`, a server without it makes the check a skip."""
        exchange = await self.call(name, **arguments)
        if not exchange.ok and exchange.status < 500 and not self.config.full:
            wanted = operation(name)
            raise Lacks(f"{wanted.method} {wanted.path}, which answered {exchange.summary}")
        return exchange.expect()

    async def stored_streams(self) -> list[wire.StreamHead]:
        """Streams worth reading, best first: finished, and not tiny or huge. Empty with no ledger API."""
        if "listStreams" not in in_use().operations:
            return []
        exchange = await self.call("listStreams", api=self.api, limit=200)
        try:
            streams = [
                s
                for s in exchange.expect().json_as(wire.StreamPage)["streams"]
                if not s["id"].startswith(OWN_PREFIX)
            ]
            return sorted(
                streams,
                key=lambda s: (
                    s["status"] in ("queued", "running"),
                    s["last_sequence"] > 1000,
                    -min(s["last_sequence"], 20),
                ),
            )
        except (Mismatch, LookupError, TypeError):
            return []

    async def upload(self, filename: str, content: bytes) -> wire.StorageObject:
        needs(self.config.allow_writes, "--allow-writes")
        filename = f"{self.prefix}-{filename}"
        head = f'--{self.prefix}\r\nContent-Disposition: form-data; name="file"; filename="{filename}"\r\n'
        form = (
            f"{head}Content-Type: text/csv\r\n\r\n".encode() + content + f"\r\n--{self.prefix}--\r\n".encode()
        )
        headers = {"Content-Type": f"multipart/form-data; boundary={self.prefix}"}
        stored = (await self.extension("uploadObject", body=form, headers=headers, valid=False)).json_as(
            wire.StorageObject
        )
        self.own_object(stored["object_id"])
        return stored

    async def download(self, url: str) -> Exchange:
        """A signed URL gets no token, since it may be another host's."""
        return await self.send(Exchange("GET", url, {}))
