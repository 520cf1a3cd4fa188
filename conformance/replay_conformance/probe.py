"""What a check uses to talk to one API of the deployment."""

import json
import secrets
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import count
from typing import Any
from urllib.parse import quote, urlencode

from replay_conformance.config import Config
from replay_conformance.exchange import SSE, Exchange
from replay_conformance.shapes import shapes
from replay_conformance.transport import Reading, Transport
from replay_conformance.verdicts import Lacks, Mismatch, needs
from replay_contracts.documents import Operation, operations

TOKEN_FLAGS = {"other_token": "another tenant", "colleague_token": "another member of the tenant"}
TOKEN_FLAGS |= {"unscoped_token": "a user of the tenant without the scope conversations:read"}


@cache
def operation(name: str) -> Operation:
    return next(each for each in operations() if each.id == name)


@dataclass
class Subject:
    """The recording that an API's checks read."""

    ids: dict[str, str]
    """Its path parameters."""
    recorded: list[Any] | None = None
    """Its events, if the suite recorded them."""


@dataclass
class Probe:
    api: str
    config: Config
    transport: Transport
    prefix: str = field(default_factory=lambda: f"conformance-{secrets.token_hex(6)}")
    subject: Subject = field(default_factory=lambda: Subject({}))
    last: Exchange | None = None
    violations: list[tuple[Mismatch, Exchange]] = field(default_factory=list)
    """Every way in which an answer so far broke the contract."""
    undo: list[Callable[[], Awaitable[Exchange]]] = field(default_factory=list)
    _numbers: "count[int]" = field(default_factory=count)

    @property
    def base_url(self) -> str:
        return (self.config.of(self.api).url or self.config.url).rstrip("/")

    @property
    def ids(self) -> dict[str, Any]:
        return self.subject.ids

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
        self.undo.append(lambda: self.call("deleteStream", api=api, id=name))
        return name

    def own_object(self, object_id: str) -> None:
        self.undo.append(lambda: self.call("deleteObject", object_id=object_id))

    def headers(self, token: str | None = None) -> dict[str, str]:
        """A token of "" sends none. A configured Authorization header stands in for the main token only."""
        headers = (
            {"Authorization": f"Bearer {self.config.token}"}
            | self.config.headers
            | self.config.of(self.api).headers
        )
        if token is not None:
            headers = {name: value for name, value in headers.items() if name.lower() != "authorization"}
            headers |= {"Authorization": f"Bearer {token}"} if token else {}
        return headers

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
        path = wanted.path.format_map({key: quote(str(value), safe="") for key, value in parameters.items()})
        query = {
            key: json.dumps(value) if isinstance(value, bool) else value
            for key, value in parameters.items()
            if value is not None and f"{{{key}}}" not in wanted.path
        }
        sent = self.headers(token) | ({"Content-Type": "application/json"} if body is not None else {})
        sent |= {"Accept": SSE} if reading else {}
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        url = self.base_url + path + (f"?{urlencode(query, quote_via=quote)}" if query else "")
        exchange = await self.send(Exchange(wanted.method, url, sent | dict(headers or {}), data), reading)
        try:
            shapes(self.config.profile).check(wanted, path, exchange, valid_request=valid)
        except Mismatch as violation:
            self.violations.append((violation, exchange))
        return exchange

    async def send(self, exchange: Exchange, reading: Reading | None = None) -> Exchange:
        self.last = exchange
        try:
            await self.transport.send(exchange, reading or Reading())
        finally:
            self.last = exchange  # Another request may have been made while this one streamed.
        return exchange

    async def read(self, name: str, /, **parameters: Any) -> Any:
        """The JSON of an operation on the subject, which must succeed."""
        return (await self.call(name, **self.ids | parameters)).expect().json

    async def extension(self, name: str, /, **arguments: Any) -> Exchange:
        """Call a route that only `full` demands. Under `core`, a server without it makes the check a skip."""
        exchange = await self.call(name, **arguments)
        if not exchange.ok and not self.config.full:
            wanted = operation(name)
            raise Lacks(f"{wanted.method} {wanted.path}, which answered {exchange.status}")
        return exchange.expect()

    async def stored_streams(self) -> list[Any]:
        """Streams worth reading, best first: finished, and not tiny or huge. Empty with no ledger API."""
        exchange = await self.call("listStreams", api=self.api, limit=200)
        try:
            streams = [s for s in exchange.expect().json["streams"] if not s["id"].startswith("conformance-")]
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

    async def upload(self, filename: str, content: bytes) -> Any:
        needs(self.config.allow_writes, "--allow-writes")
        filename = f"{self.prefix}-{filename}"
        head = f'--{self.prefix}\r\nContent-Disposition: form-data; name="file"; filename="{filename}"\r\n'
        form = (
            f"{head}Content-Type: text/csv\r\n\r\n".encode() + content + f"\r\n--{self.prefix}--\r\n".encode()
        )
        headers = {"Content-Type": f"multipart/form-data; boundary={self.prefix}"}
        stored = (await self.extension("uploadObject", body=form, headers=headers, valid=False)).json
        self.own_object(stored["object_id"])
        return stored

    async def download(self, url: str) -> Exchange:
        """A signed URL gets no token, since it may be another host's."""
        return await self.send(Exchange("GET", url, {}))
