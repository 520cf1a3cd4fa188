"""Answers a command's questions with the routes' own handlers, on the ledger, with no server."""

import asyncio
import secrets
from collections.abc import AsyncGenerator, AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import replace
from functools import cache

from pydantic import SecretStr
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Scope

from replay_impl import apis
from replay_impl.apis.ledger.opening import configured_ledger
from replay_impl.apis.recordings.api import open_catalogue
from replay_impl.apis.recordings.catalogue import AWAITED_STREAMS, Catalogue
from replay_impl.assembly import create_services
from replay_impl.auth.principal import LOCAL_TENANT, LOCAL_USER, SCOPES, Principal
from replay_impl.cli._source import RouteRequest, Source
from replay_impl.cli.terminal import remark
from replay_impl.neutral.cache import TranslationCache
from replay_impl.registry import TRANSLATIONS
from replay_impl.server import pipeline
from replay_impl.server.call import Call
from replay_impl.services import Services
from replay_impl.settings import Settings

INDEXED_APIS = ("recordings", "questions")


@asynccontextmanager
async def open_local(settings: Settings, tenant: str | None) -> AsyncIterator[Source]:
    """It makes no file. Its cursors never leave this process, so any key may seal them."""
    services = create_services(settings.model_copy(update={"signing_key": SecretStr(secrets.token_hex())}))
    async with configured_ledger(settings, create=False) as ledger:
        yield LocalSource(replace(services, ledger=ledger), tenant or LOCAL_TENANT)


async def catch_up(catalogue: Catalogue, tenant: str) -> None:
    """No server may be running, so the command indexes what waits."""
    if await catalogue.pending(tenant, None, wait=False) > AWAITED_STREAMS:
        remark("Indexing what was recorded since the last search.")
    await catalogue.indexer.catch_up(tenant)


class LocalSource(Source):
    """Whoever can open the database sees all of the tenant."""

    def __init__(self, services: Services, tenant: str) -> None:
        self._services = services
        self._principal = Principal(LOCAL_USER, tenant, "owner", frozenset(SCOPES))
        self._views = TranslationCache(services.ledger, services.settings, TRANSLATIONS)
        self._catalogue = open_catalogue(services.ledger, services.settings)
        self._handlers_of = cache(self._bind_handlers)

    async def chunks(self, question: RouteRequest) -> AsyncGenerator[bytes, None]:
        if self._catalogue and question.operation.api in INDEXED_APIS and "cursor" not in question.query:
            await catch_up(self._catalogue, self._principal.tenant)
        unread: list[Message] = [{"type": "http.request", "body": question.body or b""}]
        chunks: list[bytes] = []

        async def receive() -> Message:
            return unread.pop() if unread else await asyncio.Future[Message]()  # Nobody disconnects.

        async def send(message: Message) -> None:
            chunks.append(message.get("body", b""))

        scope: Scope = {
            "type": "http",
            "method": question.operation.method,
            "headers": [],
            "path_params": dict(question.ids),
            "query_string": question.query_string.encode(),
        }
        call = scope[pipeline.CALL] = Call(scope, receive)
        call.caller, call.operation_id = self._principal, question.operation.id
        try:
            await self._route(question)(scope, receive, send)
        finally:
            call.release()
        for chunk in chunks:
            yield chunk

    def _route(self, question: RouteRequest) -> ASGIApp:
        """A server's stages after its guard."""
        operation = question.operation
        dispatch = pipeline.dispatch(self._services, self._handlers_of(operation.api))
        return pipeline.validate(self._services)(operation, dispatch(operation, Response()))

    def _bind_handlers(self, name: str) -> dict[str, pipeline.Handler]:
        [api] = [each for each in apis.load() if each.handlers.api == name]
        return pipeline.bind_handlers([api.serve(self._services, self._views).handlers])
