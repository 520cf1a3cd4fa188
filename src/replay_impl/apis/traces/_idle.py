"""Ends the traces whose root never came. Only their listings change, so every list and filter agrees."""

import asyncio
import logging
from contextlib import suppress
from functools import partial

from replay_impl.apis.traces.projection import TRACES
from replay_impl.apis.traces.summary import idle_listing
from replay_impl.base import clock
from replay_impl.ledger import Change, Current, Ledger, Stream, StreamQuery, Unavailable, Write

logger = logging.getLogger(__name__)

LOOKS_IN_A_WAIT = 10


class _NoLongerIdleError(Exception):
    pass


async def keep_ending_idle_traces(ledger: Ledger, idle_seconds: float) -> None:
    """Every server does this. One that comes second finds nothing left to do."""
    while True:
        await asyncio.sleep(idle_seconds / LOOKS_IN_A_WAIT)
        try:
            await end_idle_traces(ledger, idle_seconds)
        except Unavailable as error:
            logger.warning("Ending idle traces must wait: %s", error)
        except Exception:
            logger.exception("Ending idle traces failed")


async def end_idle_traces(ledger: Ledger, idle_seconds: float) -> None:
    cutoff = max(clock.now() - int(idle_seconds * 1e6), 0)
    for tenant in await ledger.tenants():
        query = StreamQuery(tenant, TRACES, status="running", updated_before=cutoff, order="sort_time")
        async for stream in ledger.scan_streams(query):
            # A listing that was damaged in the database is for `replay verify` to report.
            with suppress(_NoLongerIdleError, LookupError, TypeError):
                await ledger.write(Write(stream.key, partial(_end, stream)))


def _end(seen: Stream, current: Current) -> Change:
    stream = current.stream
    if stream is None or (stream.uid, stream.revision) != (seen.uid, seen.revision):
        raise _NoLongerIdleError
    return Change([], idle_listing(stream.listing))
