"""A recorder's queue: what waits, what to send next, and what a refusal means.

It does no input or output and takes no lock, so the sync and the async recorder share it.
"""

import json
import uuid
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypedDict

from .calls import PATIENCE_SECONDS, Json, Refused
from .calls import log as log
from .encoding import _as_json, path_segment

BATCH_EVENTS = 500
BATCH_BYTES = 4 * 1024 * 1024
MAX_WAITING_EVENTS = 50_000
MAX_WAITING_BYTES = 64 * 1024 * 1024
KEPT_REJECTIONS = 100
# These name no event, so the batch is halved until it passes or one event is left.
BODY_FAULTS = ("invalid_json", "too_many_events")


class Model(Protocol):
    def to_dict(self) -> dict[str, Any]: ...


@dataclass(frozen=True)
class Rejection:
    """An event that was left out. `code` is the server's, or `not_json` if it could not be sent."""

    event: Any
    code: str | None
    reason: str


class RecordingFailed(Exception):
    """The whole recording was refused, or the server stayed away. `unsent` has the events."""

    def __init__(self, cause: Exception, unsent: list[dict[str, Any]]) -> None:
        super().__init__(f"{len(unsent)} events may not be recorded: {cause}")
        self.unsent = unsent


class RecorderOptions(TypedDict, total=False):
    patience: float
    max_waiting: int
    on_rejected: Callable[[Rejection], object]


def log_rejection(rejection: Rejection) -> None:
    log.warning("An event was not recorded (%s): %r", rejection.code, rejection.reason)


class Outbox:
    def __init__(
        self,
        path: Sequence[str],
        *,
        patience: float = PATIENCE_SECONDS,
        max_waiting: int = MAX_WAITING_EVENTS,
        on_rejected: Callable[[Rejection], object] = log_rejection,
        **fields: Any,
    ) -> None:
        """`fields` go into every request's body, beside the events."""
        self.patience = patience
        self.closed = False
        self.failure: Exception | None = None
        self.rejected: deque[Rejection] = deque(maxlen=KEPT_REJECTIONS)
        self.added = 0
        self._url = "/" + "/".join(map(path_segment, path))
        self._opening = json.dumps({**fields, "events": []}).removesuffix("]}")
        self._max_waiting = max_waiting
        self._on_rejected = on_rejected
        self._waiting: deque[str] = deque()
        self._waiting_bytes = 0
        self._batch_size = 0
        self._batch_limit = BATCH_EVENTS

    @property
    def waiting(self) -> int:
        return len(self._waiting)

    def has_room(self) -> bool:
        return self.waiting < max(self._max_waiting, 1) and self._waiting_bytes < MAX_WAITING_BYTES

    def has_settled(self, count: int) -> bool:
        """Whether each of the first `count` events is durable or rejected."""
        return self.added - self.waiting >= count

    def add(self, event: Model | Mapping[str, Any]) -> None:
        if self.closed:
            raise ValueError("The recorder is closed.")
        try:
            fields = dict(event) if isinstance(event, Mapping) else event.to_dict()
            text = json.dumps(fields, allow_nan=False, default=_as_json)
        except (TypeError, ValueError, AttributeError, RecursionError) as error:
            self._report(Rejection(event, "not_json", str(error)))
            return
        self.raise_if_failed(text)
        self._waiting.append(text)
        self._waiting_bytes += len(text)
        self.added += 1

    def raise_if_failed(self, *also_unsent: str) -> None:
        if self.failure:
            unsent = [json.loads(text) for text in (*self._waiting, *also_unsent)]
            raise RecordingFailed(self.failure, unsent) from self.failure

    def next_request(self) -> Json:
        """A batch is whatever came while the one before was on its way."""
        batch: list[str] = []
        size = 0
        for text in self._waiting:
            size += len(text)
            if batch and (len(batch) == self._batch_limit or size > BATCH_BYTES):
                break
            batch.append(text)
        self._batch_size = len(batch)
        return {
            "method": "post",
            "url": self._url,
            "headers": {"Content-Type": "application/json", "Idempotency-Key": str(uuid.uuid4())},
            "content": f"{self._opening}{','.join(batch)}]}}",
        }

    def delivered(self) -> None:
        for _ in range(self._batch_size):
            self._waiting_bytes -= len(self._waiting.popleft())
        self._batch_limit = min(self._batch_limit * 2, BATCH_EVENTS)

    def not_delivered(self, error: Exception) -> None:
        """The server stores a batch whole or not at all, so the rest of a refused one is sent again."""
        if not isinstance(error, Refused) or not _blames_an_event(error):
            self.failure = error
        elif error.index == 0 or self._batch_size == 1:
            text = self._waiting.popleft()
            self._waiting_bytes -= len(text)
            reason = error.detail.removeprefix("events[0]: ")
            self._report(Rejection(json.loads(text), error.code, reason))
        elif error.index is not None and error.index < self._batch_size:
            self._batch_limit = error.index  # Those before it go first, so that events settle in order.
        else:
            self._batch_limit = self._batch_size // 2

    def _report(self, rejection: Rejection) -> None:
        self.rejected.append(rejection)
        try:
            self._on_rejected(rejection)
        except Exception:
            log.exception("`on_rejected` failed.")


def _blames_an_event(refusal: Refused) -> bool:
    if refusal.code == "run_active":  # The events after it would join the run that is active.
        return False
    return refusal.index is not None or refusal.status == 413 or refusal.code in BODY_FAULTS
