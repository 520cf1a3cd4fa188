# Written by `replay contracts generate`. Do not edit.
"""What the contracts say of events that were stored under an earlier schema."""

from typing import Protocol

# For each kind of stream, the union of its events.
UNIONS: dict[str, str] = {
    "executions": "ExecutionEvent",
    "scores": "ScoreStreamEvent",
    "runs": "RunEvent",
    "builds": "RunEvent",
    "sessions": "SessionEvent",
    "threads": "ThreadEvent",
    "traces": "TraceEvent",
    "workflows": "WorkflowFrame",
}
# The kinds of stream whose events have had another shape.
RESHAPED: frozenset[str] = frozenset()


class Upgrades(Protocol):
    """A function for each name in an `x-replay-upgrades`."""
