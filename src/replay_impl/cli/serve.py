"""`replay serve`."""

import asyncio
import gc
import logging
import multiprocessing
import os
import signal
import socket
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import uvicorn
from starlette.types import ASGIApp
from uvicorn.supervisors import Multiprocess

from replay_impl.apis.ledger.opening import configured_ledger
from replay_impl.assembly import create_app, work
from replay_impl.base.logs import configure_logging
from replay_impl.base.problems import SetupError
from replay_impl.server.protocol import HttpProtocol
from replay_impl.settings import Settings, likely_mistakes

BACKLOG = 4096
WORKER_START_SECONDS = 120
UVICORN: dict[str, Any] = {
    "lifespan": "on",
    "ws": "none",
    "log_config": None,
    "access_log": False,
    "server_header": False,
    "backlog": BACKLOG,
    "timeout_keep_alive": 75,  # Longer than common proxies keep an idle connection.
    "timeout_graceful_shutdown": 2,
}


def _uvicorn(settings: Settings) -> dict[str, Any]:
    return UVICORN | {"http": partial(HttpProtocol, patience=settings.body_timeout)}


def run_server(settings: Settings, announce: Callable[[str], None] | None = None) -> None:
    """Serve until a signal. `announce` is given the server's URL once it answers."""
    if settings.workers > 1 and settings.ledger_url.startswith("sqlite:"):
        raise SetupError(
            "--workers needs PostgreSQL: set REPLAY_DATABASE_URL. SQLite serves from one process."
        )
    app = create_app(settings)
    asyncio.run(_open_once(settings))
    if settings.grpc_port is not None:  # gRPC would not say why it cannot listen.
        _listen(settings.host, settings.grpc_port, "--grpc-port").close()
    with _listen(settings.host, settings.port, "--port") as listener:
        on_start = partial(announce or _announce, _url(listener))
        _tune_process(settings)
        _warn(settings)
        started = (
            _supervise(settings, listener, on_start)
            if settings.workers > 1
            else _serve(settings, app, listener, on_start)
        )
    if not started:
        raise SetupError("The server did not start; its log has the cause.")


def _serve(settings: Settings, app: ASGIApp, listener: socket.socket, on_start: Callable[[], None]) -> bool:
    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            if self.started:
                on_start()

    server = Server(uvicorn.Config(app, workers=1, **_uvicorn(settings)))
    # uvicorn raises the signal again once it has stopped; an orderly stop is a success.
    signal.signal(signal.SIGTERM, lambda *_: None)
    with suppress(KeyboardInterrupt):
        server.run([listener])
    return server.started


def _supervise(settings: Settings, listener: socket.socket, on_start: Callable[[], None]) -> bool:
    class Supervisor(Multiprocess):
        started = False

        def init_processes(self) -> None:
            super().init_processes()
            self.started = all(worker.wait_until_ready(WORKER_START_SECONDS) for worker in self.processes)
            if self.started:
                on_start()

    factory = partial(_worker_app, settings)
    config = uvicorn.Config(
        factory, factory=True, workers=settings.workers, timeout_worker_healthcheck=30, **_uvicorn(settings)
    )
    with tempfile.TemporaryDirectory(prefix="replay-metrics-") as folder:
        os.environ["PROMETHEUS_MULTIPROC_DIR"] = folder
        supervisor = Supervisor(config, [listener])
        supervisor.run()
    return supervisor.started


def _worker_app(settings: Settings) -> ASGIApp:
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    app = create_app(settings)
    _tune_process(settings)
    return app


def _stop_with_parent() -> None:
    """Workers that outlived a killed supervisor would keep its port."""
    parent = multiprocessing.parent_process()
    if parent:
        parent.join()
        os.kill(os.getpid(), signal.SIGTERM)


async def _open_once(settings: Settings) -> None:
    """Migrate, and meet a wrong URL or format here, where it makes a plain message."""
    async with configured_ledger(settings):
        pass


def _listen(host: str, port: int, flag: str) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=BACKLOG)
    except OSError as error:
        raise SetupError(
            f"Cannot listen on {host}:{port}: {error.strerror}. Try another {flag} or --host."
        ) from None


def _url(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _announce(url: str) -> None:
    print(f"Replay is serving at {url}", flush=True)


def _warn(settings: Settings) -> None:
    for mistake in likely_mistakes(settings):
        logging.getLogger(__name__).warning("%s", mistake)


def _tune_process(settings: Settings) -> None:
    configure_logging(settings.log_level)
    gc.freeze()  # What start-up made lives on; collections need not walk it.
    # A batch of events is many objects that soon go by themselves. What caches drop needs a full collection.
    gc.set_threshold(20_000, 10, 1)
    # A database thread that wants the GIL back waits this long for a busy event loop, and the reverse.
    sys.setswitchinterval(0.0002)
    with suppress(ImportError, ValueError, OSError):
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)  # Each open stream is a descriptor.
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, 65_536)), hard))


def run_worker(settings: Settings) -> None:
    if not settings.uses_postgres:
        raise SetupError(
            "A worker needs PostgreSQL: set REPLAY_DATABASE_URL. On SQLite the server runs the jobs."
        )
    _tune_process(settings)
    _warn(settings)
    asyncio.run(work(settings, lambda: print("Replay is waiting for jobs", flush=True)))
