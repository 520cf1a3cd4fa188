"""Iterates streams as typed events. After a lost connection each goes on where it was, with no repeat.

Keyword arguments are those of the generated operation.
"""

import json
import time
from collections.abc import Iterator
from typing import Any

import httpx
from httpx_sse import EventSource

from . import events, models
from .api.ledger import get_stream_events
from .api.runs import get_build_events, get_run_events
from .api.threads import stream_thread_events
from .api.workflows import stream_workflow_replay
from .calls import Patience, Refused, request_for
from .client import AuthenticatedClient as Client

PATIENCE_SECONDS = 60
SILENCE_SECONDS = 45  # Three heartbeats.
SSE, NDJSON = "text/event-stream", "application/x-ndjson"


def _messages(response: httpx.Response, media_type: str) -> Iterator[tuple[str, Any]]:
    if media_type == SSE:
        yield from ((each.id, each.json()) for each in EventSource(response).iter_sse() if each.data)
        return
    rest = b""
    for chunk in response.iter_bytes():
        *lines, rest = (rest + chunk).split(b"\n")
        yield from ((str(event["sequence"]), event) for event in map(json.loads, lines))


def _resumed(
    client: Client, request: dict[str, Any], media_type: str = SSE, *, live: bool = True
) -> Iterator[Any]:
    """Several messages may share an id, and some streams have none. So a new connection starts after the last
    id that is known to be complete, and skips the messages that came since.
    """
    complete, current, since, idle_ends = "", "", 0, 0
    patience = Patience(PATIENCE_SECONDS)
    while idle_ends < 2:
        headers, query = request["headers"] | {"Accept": media_type}, dict(request["params"])
        if complete:
            headers["Last-Event-ID"] = complete
            query |= {"after_sequence": complete} if "stream" in query else {}
        sent = request | {"headers": headers, "params": query, "timeout": SILENCE_SECONDS}
        skip, opened, idle = since, time.monotonic(), True
        try:
            with client.get_httpx_client().stream(**sent) as response:
                if not response.is_success:
                    raise Refused(response)
                if response.status_code == 204:
                    return
                for message_id, event in _messages(response, media_type):
                    if (skip := skip - 1) >= 0:
                        continue
                    if message_id != current:
                        complete, current, since = current or complete, message_id, 0
                    since, idle = since + 1, False
                    patience.reset()
                    yield event
        except (httpx.TransportError, Refused) as error:
            if time.monotonic() - opened > PATIENCE_SECONDS:  # It was healthy, though quiet.
                patience.reset()
            patience.wait_out(error)
            continue
        if not live:
            return
        # A server that shuts down ends its streams too. Only 204, or nothing twice at once, means the end.
        complete, since = current or complete, 0
        idle_ends = idle_ends + 1 if idle and time.monotonic() - opened < 1 else 0


def workflow_frames(client: Client, run_id: str, **parameters: Any) -> Iterator[events.WorkflowFrame]:
    request = request_for(stream_workflow_replay, run_id, **parameters)
    return map(events.workflow_frame, _resumed(client, request, live=False))


def run_events(
    client: Client, workspace_id: str, configuration_id: str, run_id: str, **parameters: Any
) -> Iterator[events.RunEvent]:
    """Follows the run to its end."""
    request = request_for(get_run_events, workspace_id, configuration_id, run_id, stream=True, **parameters)
    return map(events.run_event, _resumed(client, request))


def run_log(
    client: Client, workspace_id: str, configuration_id: str, run_id: str, **parameters: Any
) -> Iterator[events.RunEvent]:
    """The events so far, read as NDJSON."""
    request = request_for(get_run_events, workspace_id, configuration_id, run_id, **parameters)
    return map(events.run_event, _resumed(client, request, NDJSON, live=False))


def build_events(
    client: Client, workspace_id: str, configuration_id: str, build_id: str, **parameters: Any
) -> Iterator[events.RunEvent]:
    request = request_for(
        get_build_events, workspace_id, configuration_id, build_id, stream=True, **parameters
    )
    return map(events.run_event, _resumed(client, request))


def thread_events(client: Client, thread_id: str, **parameters: Any) -> Iterator[events.DialectEvent]:
    """Follows the thread while a run is active."""
    request = request_for(stream_thread_events, thread_id, **parameters)
    return map(events.dialect_event, _resumed(client, request))


def ag_ui_events(client: Client, thread_id: str, **parameters: Any) -> Iterator[events.ThreadEvent]:
    """The same, as stock AG-UI."""
    request = request_for(stream_thread_events, thread_id, protocol="ag-ui", **parameters)
    return map(events.thread_event, _resumed(client, request))


def stored_events(
    client: Client, api: models.ApiName, name: str, **parameters: Any
) -> Iterator[dict[str, Any]]:
    """Follows a stream of any API until it is closed."""
    return _resumed(client, request_for(get_stream_events, api, name, stream=True, **parameters))
