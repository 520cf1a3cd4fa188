# Written by `replay contracts generate`. Do not edit.
"""Route stubs: Session replay."""

from abc import abstractmethod
from datetime import datetime
from typing import Literal

from replay_contracts import models, wire
from replay_contracts.base import CallT, Recording, Stubs
from replay_contracts.responses import (
    JsonResponse,
)


class PublishedSessionsStubs(Stubs[CallT]):
    """The operations of the published API. Subclass this to serve those alone."""

    api = "sessions"

    @abstractmethod
    async def get_session_replay(
        self,
        call: CallT,
        *,
        id: str,
        offset: int,
        limit: int,
        event_types: list[
            Literal[
                "session_started",
                "session_ended",
                "llm_call",
                "llm_response",
                "tool_call",
                "tool_response",
                "error",
                "decision",
                "observation",
                "custom",
                "tool_error",
                "approval_requested",
                "approval_granted",
                "approval_denied",
                "approval_expired",
                "cost_tracked",
                "form_submitted",
                "form_completed",
                "form_expired",
                "alert_triggered",
                "alert_resolved",
            ]
        ]
        | None,
        include_context: bool,
        tool_results_limit: int | None,
        at_sequence: int | None,
        cache_control: str | None,
        source: Literal["executions", "runs", "sessions", "threads", "traces", "workflows"],
    ) -> models.ReplayState | JsonResponse[wire.ReplayState]:
        """GET /api/sessions/{id}/replay: Replay a session."""


class SessionsStubs(PublishedSessionsStubs[CallT]):
    """Every operation, with Replay's extensions. Subclass this, and write every method."""

    @abstractmethod
    async def record_session_events(
        self,
        call: CallT,
        *,
        idempotency_key: str | None,
        body: Recording[models.SessionRecording, wire.SessionEvent],
    ) -> models.SessionReceipt | JsonResponse[wire.SessionReceipt]:
        """POST /api/events: Record events."""

    @abstractmethod
    async def list_sessions(
        self,
        call: CallT,
        *,
        agent_id: str | None,
        status: list[Literal["active", "completed", "error"]] | None,
        tags: list[str] | None,
        from_: datetime | None,
        to: datetime | None,
        limit: int,
        offset: int,
        source: Literal["executions", "runs", "sessions", "threads", "traces", "workflows"],
    ) -> models.SessionList | JsonResponse[wire.SessionList]:
        """GET /api/sessions: List sessions, newest first."""

    @abstractmethod
    async def get_session(
        self,
        call: CallT,
        *,
        id: str,
        source: Literal["executions", "runs", "sessions", "threads", "traces", "workflows"],
    ) -> models.SessionTotals | JsonResponse[wire.SessionTotals]:
        """GET /api/sessions/{id}: Get a session's totals."""

    @abstractmethod
    async def get_session_timeline(
        self,
        call: CallT,
        *,
        id: str,
        source: Literal["executions", "runs", "sessions", "threads", "traces", "workflows"],
    ) -> models.SessionTimeline | JsonResponse[wire.SessionTimeline]:
        """GET /api/sessions/{id}/timeline: Get all of a session's events with their hashes."""

    @abstractmethod
    async def get_sessions_health(self, call: CallT) -> models.Health | JsonResponse[wire.Health]:
        """GET /api/health: Say that the process is up."""
