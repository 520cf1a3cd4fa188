"""What a handler knows of its request."""

from typing import Any

from starlette.requests import Request
from starlette.types import Receive, Scope

from replay_impl.auth.principal import Principal
from replay_impl.base.problems import not_found
from replay_impl.ledger import Ledger, Stream, StreamKey
from replay_impl.server.budget import Reservation


class Call:
    """One request on its way through the pipeline."""

    __slots__ = (
        "arguments",
        "body",
        "caller",
        "headers",
        "last_key",
        "operation_id",
        "receive",
        "reservation",
        "scope",
    )

    def __init__(self, scope: Scope, receive: Receive) -> None:
        self.scope = scope
        self.receive = receive
        self.headers = {name.decode("latin-1"): value.decode("latin-1") for name, value in scope["headers"]}
        self.operation_id: str | None = None
        self.caller: Principal | None = None
        self.last_key: StreamKey | None = None
        self.arguments: dict[str, Any] = {}
        self.body = b""  # A JSON body, compact and otherwise as it was sent.
        self.reservation: Reservation | None = None  # The body's part of the budget, if it is held in memory.

    @property
    def principal(self) -> Principal:
        assert self.caller, "an operation that needs no token has no principal"
        return self.caller

    @property
    def base_url(self) -> str:
        return str(Request(self.scope).base_url)

    def release(self) -> None:
        """Give back the body's memory, since the answer may take long to send."""
        self.arguments, self.body = {}, b""
        if self.reservation:
            self.reservation.release()

    def key(self, api: str, name: str) -> StreamKey:
        """The only way from a request to a stream, so that it stays inside the caller's tenant."""
        self.last_key = StreamKey(self.principal.tenant, api, name)
        return self.last_key

    def visible(self, stream: Stream | None, thing: str, name: str) -> Stream:
        """The stream, or the same 404 whether it is absent or somebody else's."""
        if stream is None or not self.principal.may_see(stream.listing.owner):
            raise not_found(thing, name)
        return stream

    async def find(self, ledger: Ledger, api: str, name: str, thing: str | None) -> Stream:
        """With no `thing`, as in a cross view, the 404 names the API."""
        stream = await ledger.get(self.key(api, name))
        return self.visible(stream, thing or f"recording in {api} with the id", name)
