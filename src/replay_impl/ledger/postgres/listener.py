"""Tells other processes which streams changed, over LISTEN and NOTIFY."""

import asyncio
import logging
import secrets
from collections.abc import Collection
from typing import Any

import psycopg

from replay_impl.ledger.backend import Wake

logger = logging.getLogger(__name__)

CHANNEL = "replay_ledger"
MAX_UIDS = 300  # A payload holds 8,000 bytes.
PING_SECONDS = 10
RECONNECT_SECONDS = (0.1, 0.5, 1, 2, 5, 15)


class Listener:
    def __init__(self, url: str, connect_options: dict[str, Any]) -> None:
        self._url = url
        self._connect_options = connect_options | {"application_name": "replay-listener"}
        self._sender = secrets.token_hex(6)

    def payload(self, uids: Collection[int]) -> str:
        """This sender and the streams. With none named, any may have changed."""
        return " ".join([self._sender, *map(str, uids if len(uids) <= MAX_UIDS else ())])

    async def listen(self, wake: Wake) -> None:
        failures = 0
        while True:
            try:
                connect = psycopg.AsyncConnection.connect(
                    self._url, prepare_threshold=None, **self._connect_options
                )
                async with await connect as connection:
                    await connection.execute(f"LISTEN {CHANNEL}")
                    failures = 0
                    wake(None)  # For whatever came while nobody listened.
                    await self._relay(connection, wake)
            except psycopg.Error as error:
                if not failures:
                    logger.warning("Not listening for changes, so live readers rely on the poll: %s", error)
            await asyncio.sleep(RECONNECT_SECONDS[min(failures, len(RECONNECT_SECONDS) - 1)])
            failures += 1

    async def _relay(self, connection: psycopg.AsyncConnection[Any], wake: Wake) -> None:
        while True:
            async for notice in connection.notifies(timeout=PING_SECONDS):
                sender, *uids = notice.payload.split(" ")
                if sender != self._sender:
                    wake([int(uid) for uid in uids if uid.isdecimal()] or None)
            await connection.execute("SELECT 1")
