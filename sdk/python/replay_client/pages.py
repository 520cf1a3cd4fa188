"""Iterates the items of paged routes.

Keyword arguments are those of the generated operation. `patience` is how many seconds to wait for a server
that is away.
"""

from typing import Unpack

from . import events, models, options, paging
from .api.executions import list_executions
from .api.ledger import get_stream_events, list_streams
from .api.recordings import list_recordings
from .api.runs import get_run_events
from .api.sessions import get_session_replay, list_sessions
from .api.steps import diff_recordings, list_recording_steps
from .api.threads import get_thread_history, list_threads
from .api.workflows import get_workflow_replay_page
from .blocking import Items, paged
from .calls import PATIENCE_SECONDS
from .calls import Json as Json
from .client import AuthenticatedClient as Client
from .paging import Pager, by_token


def workflow_frames(
    client: Client,
    run_id: str,
    *,
    patience: float = PATIENCE_SECONDS,
    **parameters: Unpack[options.GetWorkflowReplayPage],
) -> Items[events.WorkflowFrame]:
    turn = by_token("items", "cursor")
    pager = Pager(get_workflow_replay_page, (run_id,), parameters, turn, events.workflow_frame)
    return paged(client, pager, patience)


def executions(
    client: Client, *, patience: float = PATIENCE_SECONDS, **parameters: Unpack[options.ListExecutions]
) -> Items[models.ExecutionSummary]:
    turn = paging._turn_of_list_executions()
    pager = Pager(list_executions, (), parameters, turn, models.ExecutionSummary.from_dict)
    return paged(client, pager, patience)


def sessions(
    client: Client, *, patience: float = PATIENCE_SECONDS, **parameters: Unpack[options.ListSessions]
) -> Items[models.SessionTotals]:
    turn = paging._turn_of_list_sessions()
    pager = Pager(list_sessions, (), parameters, turn, models.SessionTotals.from_dict)
    return paged(client, pager, patience)


def session_steps(
    client: Client,
    session_id: str,
    *,
    patience: float = PATIENCE_SECONDS,
    **parameters: Unpack[options.GetSessionReplay],
) -> Items[models.ReplayStep]:
    turn = paging._turn_of_get_session_replay()
    pager = Pager(get_session_replay, (session_id,), parameters, turn, models.ReplayStep.from_dict)
    return paged(client, pager, patience)


def run_events(
    client: Client,
    workspace_id: str,
    configuration_id: str,
    run_id: str,
    *,
    patience: float = PATIENCE_SECONDS,
    **parameters: Unpack[options.GetRunEvents],
) -> Items[events.RunEvent]:
    turn = by_token("events", "after_sequence")
    ids = (workspace_id, configuration_id, run_id)
    pager = Pager(get_run_events, ids, parameters, turn, events.run_event)
    return paged(client, pager, patience)


def threads(
    client: Client, *, patience: float = PATIENCE_SECONDS, **parameters: Unpack[options.ListThreads]
) -> Items[models.ThreadSummary]:
    turn = by_token("threads", "cursor")
    pager = Pager(list_threads, (), parameters, turn, models.ThreadSummary.from_dict)
    return paged(client, pager, patience)


def history_days(
    client: Client, *, patience: float = PATIENCE_SECONDS, **parameters: Unpack[options.GetThreadHistory]
) -> Items[models.AgentHistory]:
    """The latest day first."""
    pager = Pager(get_thread_history, (), parameters, paging.by_day, models.AgentHistory.from_dict)
    return paged(client, pager, patience)


def streams(
    client: Client, *, patience: float = PATIENCE_SECONDS, **parameters: Unpack[options.ListStreams]
) -> Items[models.StreamHead]:
    turn = by_token("streams", "cursor")
    pager = Pager(list_streams, (), parameters, turn, models.StreamHead.from_dict)
    return paged(client, pager, patience)


def records(
    client: Client,
    api: models.ApiName,
    name: str,
    *,
    patience: float = PATIENCE_SECONDS,
    **parameters: Unpack[options.GetStreamEvents],
) -> Items[models.LedgerRecord]:
    turn = by_token("events", "after_sequence")
    pager = Pager(get_stream_events, (api, name), parameters, turn, models.LedgerRecord.from_dict)
    return paged(client, pager, patience)


def recordings(
    client: Client, *, patience: float = PATIENCE_SECONDS, **parameters: Unpack[options.ListRecordings]
) -> Items[models.RecordingRow]:
    """The recordings of every API. With `q`, those that hold its words."""
    turn = by_token("recordings", "cursor")
    pager = Pager(list_recordings, (), parameters, turn, models.RecordingRow.from_dict)
    return paged(client, pager, patience)


def recording_steps(
    client: Client,
    api: models.ListRecordingStepsApi,
    name: str,
    *,
    patience: float = PATIENCE_SECONDS,
    **parameters: Unpack[options.ListRecordingSteps],
) -> Items[models.Step]:
    """A recording's steps, whichever API recorded it."""
    turn = by_token("steps", "offset")
    pager = Pager(list_recording_steps, (api, name), parameters, turn, models.Step.from_dict)
    return paged(client, pager, patience)


def diff_steps(
    client: Client,
    api: models.DiffRecordingsApi,
    name: str,
    *,
    patience: float = PATIENCE_SECONDS,
    **parameters: Unpack[options.DiffRecordings],
) -> Items[models.AlignedStep]:
    """A recording's steps, each beside its match in `against`, which is written `api/id`."""
    turn = by_token("steps", "offset")
    pager = Pager(diff_recordings, (api, name), parameters, turn, models.AlignedStep.from_dict)
    return paged(client, pager, patience)
