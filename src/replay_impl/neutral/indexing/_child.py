"""The indexer in a process of its own, so that it shares no interpreter with requests.

The parent writes pickles to the child's standard input: first a `Brief`, then each new list of the tenants
that somebody waits for. The child ends when that pipe does, however the parent ended. It answers in lines:
an empty one once it is ready, and then the seconds of each spell of work.
"""

import asyncio
import gc
import logging
import os
import pickle
import sys
import threading
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager, suppress
from typing import IO, NamedTuple

from replay_impl.base.logs import configure_logging
from replay_impl.ledger import BackendOptions, Ledger
from replay_impl.neutral.indexing._worker import Demand, IndexWorker
from replay_impl.neutral.indexing.rules import rules_from
from replay_impl.neutral.translation import Translation
from replay_impl.settings import Settings


class Brief(NamedTuple):
    settings: Settings
    translations: Mapping[str, type[Translation]]
    holder: str
    """The parent's name in the queue, so that a new child takes over the claims of a dead one at once."""


@asynccontextmanager
async def child_process(brief: Brief, demand: Demand) -> AsyncIterator[asyncio.StreamReader]:
    """Gives the child's answers. It is killed after the block, which loses nothing."""
    message = pickle.dumps(brief)
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    environment.pop("PROMETHEUS_MULTIPROC_DIR", None)
    child = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", __name__),
        stdin=asyncio.subprocess.PIPE,
        stdout=asyncio.subprocess.PIPE,
        env=environment,
        start_new_session=True,  # Ctrl-C is for the parent.
    )
    assert child.stdin and child.stdout
    pipe = child.stdin

    def tell(tenants: list[str]) -> None:
        if not pipe.is_closing():
            pipe.write(pickle.dumps(tenants))

    try:
        pipe.write(message)
        with demand.relayed(tell):
            yield child.stdout
    finally:
        pipe.close()
        with suppress(ProcessLookupError):
            child.kill()
        await child.wait()


async def _index(pipe: IO[bytes]) -> None:
    brief: Brief = pickle.load(pipe)
    settings, demand = brief.settings, Demand()
    threading.Thread(target=_listen, args=(pipe, asyncio.get_running_loop(), demand), daemon=True).start()
    configure_logging(settings.log_level)
    rules = rules_from(settings, brief.translations)
    options = BackendOptions(
        pool_size=2,
        timeout=settings.database_timeout,
        create=False,
        schema=settings.database_schema,
        upgrade=False,
        durable=False,
    )
    async with Ledger.from_url(settings.ledger_url, options) as ledger:
        assert ledger.sql
        gc.freeze()
        gc.set_threshold(50_000, 10, 1)
        _answer("")
        await IndexWorker(ledger.sql, rules, settings.index_cache_bytes, brief.holder, demand, _answer).run()


def _answer(line: object) -> None:
    try:
        os.write(1, f"{line}\n".encode())
    except BrokenPipeError:
        os._exit(0)


def _listen(pipe: IO[bytes], loop: asyncio.AbstractEventLoop, demand: Demand) -> None:
    try:
        while True:
            loop.call_soon_threadsafe(demand.replace, pickle.load(pipe))
    finally:
        os._exit(0)


if __name__ == "__main__":
    try:
        asyncio.run(_index(sys.stdin.buffer))
    except Exception as error:
        logging.getLogger(__name__).error("The indexer cannot run: %s", error)
    logging.shutdown()
    os._exit(1)  # Python cannot shut down while a thread reads the standard input.
