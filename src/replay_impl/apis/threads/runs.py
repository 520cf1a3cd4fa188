"""What the start and the end of a run say about it.

A run that Replay drives begins with a `RUN_STARTED` made from the request. The agent's whole answer
belongs to that run, with any starts and ends that it holds.
"""

from typing import Literal, assert_never

from replay_contracts import wire
from replay_impl.apis.threads.client.shapes import fitted

CANCELED = "canceled"
RunEnd = wire.AgUiRunFinished | wire.AgUiRunError
Ending = Literal["completed", "waiting", "canceled", "failed"]


def request_note(start: wire.AgUiRunStarted) -> wire.RelayNote | None:
    """The note of a start that Replay made from a request."""
    note = start.get("replay")
    if note is None:
        return None
    match note["source"]:
        case "request":
            return note
        case "agent":
            return None
        case _:
            assert_never(note["source"])


def is_agents_start(start: wire.AgUiRunStarted) -> bool:
    return start.get("replay") is not None and request_note(start) is None


def has_more(end: RunEnd) -> bool:
    """Whether the agent's answer goes on after this end."""
    note = end.get("replay")
    return bool(note and note.get("more"))


def outcome_of(end: wire.AgUiRunFinished) -> wire.StockRunOutcome | None:
    given = end.get("outcome")
    outcome: wire.StockRunOutcome | None = fitted(given, "StockRunOutcome") if given else None
    return outcome


def stock_input(start: wire.AgUiRunStarted) -> wire.StockInput:
    given: wire.StockInput = fitted(start.get("input") or {}, "StockInput")
    return given


def ending_of(end: RunEnd) -> Ending:
    if end["type"] == "RUN_ERROR":
        return "canceled" if end.get("code") == CANCELED else "failed"
    outcome = outcome_of(end)
    if outcome is None:
        return "completed"
    match outcome["type"]:
        case "success":
            return "completed"
        case "interrupt":
            return "waiting"
        case "cancelled":
            return "canceled"
        case _:
            assert_never(outcome["type"])
