"""Puts the ledger, access and every API together, as one ASGI application or as a worker."""

import asyncio
import signal
import threading
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from typing import Any

from starlette.types import ASGIApp

from replay_impl.auth.signing import load_key
from replay_impl.auth.tickets import Tickets
from replay_impl.database import configured_ledger
from replay_impl.executions.handlers import ExecutionHandlers
from replay_impl.neutral.stories import Stories
from replay_impl.objects.handlers import StorageHandlers
from replay_impl.recording.leases import Leases
from replay_impl.runs.executor.service import Executor
from replay_impl.runs.handlers import RunHandlers
from replay_impl.server.app import build_app
from replay_impl.server.call import Services
from replay_impl.server.pipeline import bind_handlers, require_handlers
from replay_impl.server.quotas import Quotas
from replay_impl.sessions.handlers import SessionHandlers
from replay_impl.settings import Settings, load_settings
from replay_impl.storage.links import Links
from replay_impl.storage.objects import Objects
from replay_impl.streams.handlers import LedgerHandlers
from replay_impl.system.handlers import SystemHandlers
from replay_impl.threads.driver import Driver
from replay_impl.threads.handlers import ThreadHandlers
from replay_impl.vocabularies import TRANSLATIONS
from replay_impl.workflows.handlers import WorkflowHandlers

HANDLERS = (
    SystemHandlers,
    LedgerHandlers,
    StorageHandlers,
    WorkflowHandlers,
    ExecutionHandlers,
    SessionHandlers,
    RunHandlers,
    ThreadHandlers,
)


def create_services(settings: Settings) -> Services:
    ledger, key = configured_ledger(settings), load_key(settings)
    links = Links(key, settings.signed_url_seconds)
    return Services(
        settings,
        ledger,
        key,
        Quotas(settings),
        Leases(ledger, settings),
        Objects(settings),
        links,
        Tickets(key, settings.ticket_seconds),
    )


def create_app(settings: Settings | None = None) -> ASGIApp:
    """The application, for any ASGI server that runs the lifespan protocol."""
    require_handlers(HANDLERS)
    services = create_services(settings or load_settings())
    executor, driver = Executor(services), Driver(services)
    stories = Stories(services.ledger, services.settings, TRANSLATIONS)
    handlers = [
        SystemHandlers(services),
        LedgerHandlers(services),
        StorageHandlers(services),
        WorkflowHandlers(services),
        ExecutionHandlers(services, stories),
        SessionHandlers(services, stories),
        RunHandlers(services, executor),
        ThreadHandlers(services, driver),
    ]

    @asynccontextmanager
    async def lifespan(_: Any) -> AsyncIterator[None]:
        async with services.ledger, services.leases.running(), executor.running(), driver.running():
            _on_stop_signal(services.ledger.release_followers)
            yield

    return build_app(services, bind_handlers(handlers), lifespan)


async def work(settings: Settings, on_start: Callable[[], None]) -> None:
    """Execute jobs, and serve nothing, until a signal."""
    services, stop = create_services(settings), asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    async with services.ledger, services.leases.running(), Executor(services).running():
        on_start()
        await stop.wait()


def _on_stop_signal(callback: Callable[[], None]) -> None:
    """A server waits for open responses before it ends the lifespan, so live ones must end on the signal."""
    if threading.current_thread() is not threading.main_thread():
        return
    loop = asyncio.get_running_loop()
    for number in (signal.SIGINT, signal.SIGTERM):
        if callable(previous := signal.getsignal(number)):

            def handle(number: int, frame: Any, previous: Callable[..., Any] = previous) -> None:
                if not loop.is_closed():
                    loop.call_soon_threadsafe(callback)
                previous(number, frame)

            signal.signal(number, handle)
