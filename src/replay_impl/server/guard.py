"""The first stage of a request: who is calling, and whether they may."""

from contextlib import suppress
from urllib.parse import parse_qsl

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from replay_contracts.documents import Operation, document
from replay_impl.auth.keys import KeyVerifier
from replay_impl.auth.principal import Principal
from replay_impl.base._turns import working_for
from replay_impl.ledger import Unavailable
from replay_impl.server.call import Call
from replay_impl.server.parameters import Parameter
from replay_impl.server.pipeline import CALL, Stage
from replay_impl.services import Services


def guard(services: Services) -> Stage:
    """Authenticates and authorises by the operation's `x-replay-access`, before any body is read."""
    credentials = services.credentials
    shared = document()["components"]["parameters"]
    tenant_header = Parameter(shared["TenantId"])
    role_header = Parameter(shared["TenantRole"])

    async def identify(call: Call, ticket_stream: str | None) -> Principal:
        authorization = call.headers.get("authorization")
        if ticket_stream and not authorization:
            ticket = _ticket_in(call.scope)
            if ticket:
                return await redeem(ticket, ticket_stream, call.scope)
        grant = await credentials.verify(authorization)
        return grant.narrow(
            tenant=tenant_header.read(call.headers.get(tenant_header.key)),
            role=role_header.read(call.headers.get(role_header.key)),
        )

    async def redeem(ticket: str, ticket_stream: str, scope: Scope) -> Principal:
        api, name = (part.format_map(scope["path_params"]) for part in ticket_stream.split("/"))
        holder = services.tickets.redeem(ticket, api, name)
        if holder.key_digest:
            await credentials.keys.verify_digest(holder.key_digest)
        return holder

    def build(operation: Operation, following: ASGIApp) -> ASGIApp:
        if operation.definition.get("security") == []:
            return following
        access = operation.definition["x-replay-access"]
        ticket_stream = operation.definition.get("x-replay-ticket")

        async def run(scope: Scope, receive: Receive, send: Send) -> None:
            call: Call = scope[CALL]
            caller = await identify(call, ticket_stream)
            services.quotas.count_request(caller.tenant)
            caller.require(access["scope"], access["role"])
            call.caller = caller
            working_for.set(caller.tenant)
            if caller.key_digest:
                send = _until_revoked(send, credentials.keys, caller.key_digest)
            await following(scope, receive, send)

        return run

    return build


def _until_revoked(send: Send, keys: KeyVerifier, digest: str) -> Send:
    """A live stream can stay open for days. It is cut at its first event or heartbeat after a revocation."""

    async def send_if_valid(message: Message) -> None:
        if message.get("more_body"):
            with suppress(Unavailable):  # Open streams outlast an outage of the database.
                await keys.verify_digest(digest)
        await send(message)

    return send_if_valid


def _ticket_in(scope: Scope) -> str | None:
    query = dict(parse_qsl(scope["query_string"].decode(errors="replace")))
    return query.get("ticket")
