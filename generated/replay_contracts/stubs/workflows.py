# Written by `replay contracts generate`. Do not edit.
"""Route stubs: Workflow replay."""

from abc import abstractmethod

from replay_contracts import models, wire
from replay_contracts.base import CallT, Recording, Stubs
from replay_contracts.responses import (
    EventStreamResponse,
    JsonResponse,
)


class PublishedWorkflowsStubs(Stubs[CallT]):
    """The operations of the published API. Subclass this to serve those alone."""

    api = "workflows"

    @abstractmethod
    async def get_workflow_replay_page(
        self, call: CallT, *, run_id: str, limit: int, cursor: str | None
    ) -> models.WorkflowReplayPage | JsonResponse[wire.WorkflowReplayPage]:
        """GET /api/v1/workflows/runs/{run_id}/replay/events: Replay a run in pages."""

    @abstractmethod
    async def stream_workflow_replay(
        self, call: CallT, *, run_id: str, cursor: str | None
    ) -> EventStreamResponse[wire.WorkflowFrame]:
        """GET /api/v1/workflows/runs/{run_id}/replay/stream: Replay a run as server-sent events."""


class WorkflowsStubs(PublishedWorkflowsStubs[CallT]):
    """Every operation, with Replay's extensions. Subclass this, and write every method."""

    @abstractmethod
    async def record_workflow_frames(
        self,
        call: CallT,
        *,
        run_id: str,
        idempotency_key: str | None,
        body: Recording[models.WorkflowRecording, wire.WorkflowFrame],
    ) -> models.Receipt | JsonResponse[wire.Receipt]:
        """POST /api/v1/workflows/runs/{run_id}/events: Record frames."""
