# Written by scripts/generate from openapi/ and schemas/. Do not edit.
"""Route stubs: Workflow replay."""

from abc import abstractmethod

from replay_contracts import models
from replay_contracts.base import CallT, Recording, Stubs
from starlette.responses import Response


class WorkflowsStubs(Stubs[CallT]):
    """Subclass this, and write every method."""

    api = "workflows"

    @abstractmethod
    async def record_workflow_frames(
        self,
        call: CallT,
        *,
        run_id: str,
        idempotency_key: str | None,
        body: Recording[models.WorkflowRecording],
    ) -> models.Receipt | Response:
        """POST /api/v1/workflows/runs/{run_id}/events: Record frames."""

    @abstractmethod
    async def get_workflow_replay_page(
        self, call: CallT, *, run_id: str, limit: int, cursor: str | None
    ) -> models.WorkflowReplayPage | Response:
        """GET /api/v1/workflows/runs/{run_id}/replay/events: Replay a run in pages."""

    @abstractmethod
    async def stream_workflow_replay(self, call: CallT, *, run_id: str, cursor: str | None) -> Response:
        """GET /api/v1/workflows/runs/{run_id}/replay/stream: Replay a run as server-sent events."""
