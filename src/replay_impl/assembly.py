"""Puts the ledger, access and every API together, as one ASGI application or as a worker."""

import asyncio
import signal
import threading
from collections.abc import AsyncIterator, Callable, Iterable
from contextlib import AsyncExitStack, asynccontextmanager, nullcontext
from importlib.util import find_spec
from typing import Any

from starlette.types import ASGIApp

from replay_impl import apis
from replay_impl.apis.ledger.opening import configured_ledger
from replay_impl.auth.quotas import Quotas
from replay_impl.auth.signing import load_key
from replay_impl.auth.tickets import Tickets
from replay_impl.base.problems import SetupError
from replay_impl.neutral.cache import TranslationCache
from replay_impl.recording.leases import Leases
from replay_impl.registry import HANDLERS, TRANSLATIONS
from replay_impl.server.api import Background
from replay_impl.server.pipeline import bind_handlers, require_handlers
from replay_impl.services import Services
from replay_impl.settings import Settings, load_settings
from replay_impl.storage.links import Links
from replay_impl.storage.objects import Objects


def create_services(settings: Settings) -> Services:
    ledger = configured_ledger(settings)
    key = load_key(settings)
    return Services(
        settings=settings,
        ledger=ledger,
        signing_key=key,
        quotas=Quotas(settings),
        leases=Leases(ledger, settings),
        objects=Objects(settings),
        links=Links(key, settings.signed_url_seconds),
        tickets=Tickets(key, settings.ticket_seconds),
    )


def create_app(settings: Settings | None = None) -> ASGIApp:
    """The application, for any ASGI server that runs the lifespan protocol."""
    from replay_impl.server.app import build_app  # Workers and commands need no Connexion.

    require_handlers(HANDLERS)
    services = create_services(settings or load_settings())
    views = TranslationCache(services.ledger, services.settings, TRANSLATIONS)
    served = [api.serve(services, views) for api in apis.load()]
    serve_grpc = _grpc_server(services.settings)

    @asynccontextmanager
    async def lifespan(_: Any) -> AsyncIterator[None]:
        jobs = [job for api in served for job in api.background]
        async with _running(services, jobs), serve_grpc(app, services.settings):
            _on_stop_signal(services.ledger.release_followers)
            yield

    refusals = {api.handlers.api: api.refuse for api in apis.load() if api.refuse}
    app = build_app(services, bind_handlers(api.handlers for api in served), lifespan, refusals)
    return app


def _grpc_server(settings: Settings) -> Callable[[ASGIApp, Settings], Background]:
    if settings.grpc_port is None:
        return lambda *_: nullcontext()
    if not find_spec("grpc"):
        raise SetupError("--grpc-port needs the extra `grpc`: pip install 'replay-impl[grpc]'")
    from replay_impl.apis.traces._grpc import serving

    return serving


async def work(settings: Settings, on_start: Callable[[], None]) -> None:
    """Execute jobs, and serve nothing, until a signal."""
    services = create_services(settings)
    stop = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    async with _running(services, [api.work(services) for api in apis.load() if api.work]):
        on_start()
        await stop.wait()


@asynccontextmanager
async def _running(services: Services, jobs: Iterable[Background]) -> AsyncIterator[None]:
    async with services.ledger, services.leases.running(), AsyncExitStack() as stack:
        for job in jobs:
            await stack.enter_async_context(job)
        yield


def _on_stop_signal(callback: Callable[[], None]) -> None:
    """A server waits for open responses before it ends the lifespan, so live ones must end on the signal."""
    if threading.current_thread() is not threading.main_thread():
        return
    loop = asyncio.get_running_loop()
    for number in (signal.SIGINT, signal.SIGTERM):
        previous = signal.getsignal(number)
        if callable(previous):

            def handle(number: int, frame: Any, previous: Callable[..., Any] = previous) -> None:
                if not loop.is_closed():
                    loop.call_soon_threadsafe(callback)
                previous(number, frame)

            signal.signal(number, handle)
