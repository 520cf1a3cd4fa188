"""Iterates the items of paged routes. Keyword arguments are those of the generated operation."""

from collections.abc import Callable, Iterator
from datetime import date
from types import ModuleType
from typing import Any

from . import events, models
from .api.executions import list_executions
from .api.ledger import get_stream_events, list_streams
from .api.runs import get_run_events
from .api.sessions import get_session_replay, list_sessions
from .api.threads import get_thread_history, list_threads
from .api.workflows import get_workflow_replay_page
from .calls import request_for, send
from .client import AuthenticatedClient as Client

Json = dict[str, Any]


def _items(
    client: Client,
    operation: ModuleType,
    ids: tuple[str, ...],
    parameters: Json,
    field: str,
    following: Callable[[Json, Json], Json | None],
) -> Iterator[Json]:
    while True:
        page = send(client, request_for(operation, *ids, **parameters))
        yield from page[field]
        if not page[field] or (more := following(page, parameters)) is None:
            return
        parameters = parameters | more


def _cursor(page: Json, _: Json) -> Json | None:
    return {"cursor": page["next_cursor"]} if page["next_cursor"] else None


def _sequence(page: Json, _: Json) -> Json | None:
    return {"after_sequence": page["next_after_sequence"]} if page["next_after_sequence"] else None


def _offset(field: str, total: str) -> Callable[[Json, Json], Json | None]:
    def following(page: Json, parameters: Json) -> Json | None:
        offset = parameters.get("offset", 0) + len(page[field])
        return {"offset": offset} if offset < page[total] else None

    return following


def _each_once(items: Iterator[Json], name: str) -> Iterator[Json]:
    """A new recording pushes the others down a list, and so onto the next page again."""
    seen = set()
    for item in items:
        if (key := (item.get("source"), item[name])) not in seen:
            seen.add(key)
            yield item


def workflow_frames(client: Client, run_id: str, **parameters: Any) -> Iterator[events.WorkflowFrame]:
    found = _items(client, get_workflow_replay_page, (run_id,), parameters, "items", _cursor)
    return map(events.workflow_frame, found)


def executions(client: Client, **parameters: Any) -> Iterator[models.ExecutionSummary]:
    found = _items(client, list_executions, (), parameters, "executions", _offset("executions", "total"))
    return map(models.ExecutionSummary.from_dict, _each_once(found, "request_id"))


def sessions(client: Client, **parameters: Any) -> Iterator[models.SessionTotals]:
    found = _items(client, list_sessions, (), parameters, "sessions", _offset("sessions", "total"))
    return map(models.SessionTotals.from_dict, _each_once(found, "id"))


def session_steps(client: Client, session_id: str, **parameters: Any) -> Iterator[models.ReplayStep]:
    found = _items(
        client, get_session_replay, (session_id,), parameters, "steps", _offset("steps", "totalSteps")
    )
    return map(models.ReplayStep.from_dict, found)


def run_events(
    client: Client, workspace_id: str, configuration_id: str, run_id: str, **parameters: Any
) -> Iterator[events.RunEvent]:
    ids = (workspace_id, configuration_id, run_id)
    return map(events.run_event, _items(client, get_run_events, ids, parameters, "events", _sequence))


def threads(client: Client, **parameters: Any) -> Iterator[models.ThreadSummary]:
    return map(
        models.ThreadSummary.from_dict, _items(client, list_threads, (), parameters, "threads", _cursor)
    )


def history_days(client: Client, **parameters: Any) -> Iterator[models.AgentHistory]:
    """The latest day first."""
    while (day := (page := send(client, request_for(get_thread_history, **parameters)))["snapshot"])["day"]:
        yield models.AgentHistory.from_dict(page)
        if not day["hasMore"]:
            return
        parameters |= {"thread_id": day["threadId"], "before": date.fromisoformat(day["day"])}


def streams(client: Client, **parameters: Any) -> Iterator[models.StreamHead]:
    return map(models.StreamHead.from_dict, _items(client, list_streams, (), parameters, "streams", _cursor))


def records(
    client: Client, api: models.ApiName, name: str, **parameters: Any
) -> Iterator[models.LedgerRecord]:
    found = _items(client, get_stream_events, (api, name), parameters, "events", _sequence)
    return map(models.LedgerRecord.from_dict, found)
