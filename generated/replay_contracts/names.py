# Written by `replay contracts generate`. Do not edit.
"""The APIs that hold streams, as each contract's `x-replay-streams` names them."""

from enum import StrEnum

# Clients that were generated before these APIs refuse their names, so an older route's answer holds
# one only when the request named it.
ON_REQUEST: frozenset[str] = frozenset(["scores", "traces"])


class Api(StrEnum):
    executions = "executions"
    scores = "scores"
    runs = "runs"
    builds = "builds"
    sessions = "sessions"
    threads = "threads"
    traces = "traces"
    workflows = "workflows"
