"""Records events in the background: in batches, in order, and each exactly once."""

import atexit
import json
import threading
import uuid
from collections import deque
from collections.abc import Mapping
from typing import Any, Generic, Protocol, Self, TypeVar
from urllib.parse import quote

from . import events
from .calls import send
from .client import AuthenticatedClient as Client

BATCH_EVENTS = 500
BATCH_BYTES = 4 * 1024 * 1024
MAX_WAITING_EVENTS = 50_000


class Model(Protocol):
    def to_dict(self) -> dict[str, Any]: ...


EventT = TypeVar("EventT", bound=Model)


class RecordingFailed(Exception):
    """A batch was refused, or the server stayed away. `unsent` has it and every later event."""

    def __init__(self, cause: Exception, unsent: list[dict[str, Any]]) -> None:
        super().__init__(f"{len(unsent)} events may not be recorded: {cause}")
        self.unsent = unsent


class Recorder(Generic[EventT]):
    """`record` returns at once, unless 50,000 events are waiting. Closing it, or exiting, sends the rest."""

    def __init__(self, client: Client, *path: str, patience: float = 60, **fields: Any) -> None:
        self._client = client
        self._url = "/" + "/".join(quote(part, safe="") for part in path)
        self._patience = patience
        self._opening = json.dumps({**fields, "events": []})[:-2]
        self._waiting: deque[str] = deque()
        self._changed = threading.Condition()
        self._failure: Exception | None = None
        self._closed = False
        threading.Thread(target=self._send_until_closed, name="replay-recorder", daemon=True).start()
        atexit.register(self.close)

    def record(self, event: EventT | Mapping[str, Any]) -> None:
        text = json.dumps(dict(event) if isinstance(event, Mapping) else event.to_dict(), allow_nan=False)
        with self._changed:
            if self._closed:
                raise ValueError("The recorder is closed.")
            self._waiting.append(text)
            self._changed.notify_all()
            self._wait_until_at_most(MAX_WAITING_EVENTS)

    def flush(self) -> None:
        """Return once every event so far is durable."""
        with self._changed:
            self._wait_until_at_most(0)

    def close(self) -> None:
        atexit.unregister(self.close)
        with self._changed:
            self._closed = True
            self._changed.notify_all()
            self._wait_until_at_most(0)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _wait_until_at_most(self, waiting: int) -> None:
        self._changed.wait_for(lambda: self._failure or len(self._waiting) <= waiting)
        if self._failure:
            raise RecordingFailed(self._failure, list(map(json.loads, self._waiting))) from self._failure

    def _send_until_closed(self) -> None:
        """A batch is whatever came while the one before was on its way."""
        while not self._failure and (batch := self._next_batch()):
            headers = {"Content-Type": "application/json", "Idempotency-Key": str(uuid.uuid4())}
            body = f"{self._opening}{','.join(batch)}]}}"
            try:
                send(
                    self._client,
                    {"method": "post", "url": self._url, "headers": headers, "content": body},
                    self._patience,
                )
            except Exception as failure:
                self._failure, batch = failure, []
            with self._changed:
                for _ in batch:
                    self._waiting.popleft()
                self._changed.notify_all()

    def _next_batch(self) -> list[str]:
        batch: list[str] = []
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._closed)
            size = 0
            for text in self._waiting:
                if batch and (len(batch) == BATCH_EVENTS or size + len(text) > BATCH_BYTES):
                    break
                batch.append(text)
                size += len(text)
        return batch


def workflow(client: Client, run_id: str, **options: Any) -> Recorder[events.WorkflowFrame]:
    """Takes `conversation_id`, for frames that name none."""
    return Recorder(client, "api", "v1", "workflows", "runs", run_id, "events", **options)


def execution(client: Client, execution_id: str, **options: Any) -> Recorder[events.ExecutionEvent]:
    return Recorder(client, "api", "v1", "executions", execution_id, "events", **options)


def sessions(client: Client, **options: Any) -> Recorder[events.SessionEvent]:
    return Recorder(client, "api", "events", **options)


def run(
    client: Client, workspace_id: str, configuration_id: str, run_id: str, **options: Any
) -> Recorder[events.RunEvent]:
    place = ("workspaces", workspace_id, "configurations", configuration_id)
    return Recorder(client, *place, "runs", run_id, "events", **options)


def thread(client: Client, thread_id: str, **options: Any) -> Recorder[events.ThreadEvent]:
    return Recorder(client, "api", "v1", "agent", "runs", thread_id, "events", **options)
