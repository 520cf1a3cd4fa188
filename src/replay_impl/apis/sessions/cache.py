"""Keeps the states of the sessions replayed last. Each use checks the head, so none is ever stale."""

import time
from collections.abc import Callable
from contextlib import AbstractAsyncContextManager

from replay_impl.apis.sessions.state import SessionState
from replay_impl.base.metrics import SESSION_CACHE
from replay_impl.base.recent import FoldCache
from replay_impl.ledger import Stream, StreamKey


class StateCache:
    def __init__(
        self,
        new_state: Callable[[Stream], SessionState],
        max_bytes: int,
        now: Callable[[], float] = time.monotonic,
    ) -> None:
        self._new_state = new_state
        self._states: FoldCache[StreamKey, SessionState] = FoldCache(lambda state: state.size, max_bytes, now)

    def current(self, head: Stream, *, anew: bool = False) -> AbstractAsyncContextManager[SessionState]:
        """The state at this head or a later one. It does not grow inside the block."""
        result = "hit"

        def new() -> SessionState:
            nonlocal result
            result = "miss"
            return self._new_state(head)

        async def catch_up(state: SessionState) -> None:
            SESSION_CACHE.labels(result).inc()
            await state.catch_up(head)

        def is_stale(state: SessionState) -> bool:
            return anew or state.stream.uid != head.uid or state.spoiled

        return self._states.caught_up(head.key, new, catch_up, is_stale)
