# Written by `replay contracts generate`. Do not edit.
"""Route stubs: Executions."""

from abc import abstractmethod
from datetime import datetime
from typing import Literal

from replay_contracts import models, wire
from replay_contracts.base import CallT, Recording, Stubs
from replay_contracts.responses import (
    JsonResponse,
)


class PublishedExecutionsStubs(Stubs[CallT]):
    """The operations of the published API. Subclass this to serve those alone."""

    api = "executions"

    @abstractmethod
    async def list_executions(
        self,
        call: CallT,
        *,
        limit: int,
        offset: int,
        status: Literal["pending", "running", "completed", "failed", "paused"] | None,
        workflow_id: str | None,
        start_time: datetime | None,
        end_time: datetime | None,
        source: Literal["executions", "runs", "sessions", "threads", "traces", "workflows", "all"],
    ) -> models.ExecutionList | JsonResponse[wire.ExecutionList]:
        """GET /api/v1/executions: List executions, newest first."""

    @abstractmethod
    async def get_execution(
        self,
        call: CallT,
        *,
        id: str,
        source: Literal["executions", "runs", "sessions", "threads", "traces", "workflows"],
    ) -> models.ExecutionDetail | JsonResponse[wire.ExecutionDetail]:
        """GET /api/v1/executions/{id}: Get an execution with its steps."""

    @abstractmethod
    async def delete_execution(self, call: CallT, *, id: str) -> None:
        """DELETE /api/v1/executions/{id}: Delete an execution."""

    @abstractmethod
    async def list_execution_steps(
        self,
        call: CallT,
        *,
        id: str,
        source: Literal["executions", "runs", "sessions", "threads", "traces", "workflows"],
    ) -> list[models.ExecutionStep] | JsonResponse[list[wire.ExecutionStep]]:
        """GET /api/v1/executions/{id}/steps: List an execution's steps."""

    @abstractmethod
    async def get_execution_step(
        self,
        call: CallT,
        *,
        id: str,
        step_index: int,
        source: Literal["executions", "runs", "sessions", "threads", "traces", "workflows"],
    ) -> models.ExecutionStep | JsonResponse[wire.ExecutionStep]:
        """GET /api/v1/executions/{id}/steps/{stepIndex}: Get one step."""

    @abstractmethod
    async def get_execution_timeline(
        self,
        call: CallT,
        *,
        id: str,
        source: Literal["executions", "runs", "sessions", "threads", "traces", "workflows"],
    ) -> list[models.TimelineEntry] | JsonResponse[list[wire.TimelineEntry]]:
        """GET /api/v1/executions/{id}/timeline: Get the timing of each step."""

    @abstractmethod
    async def export_execution(
        self,
        call: CallT,
        *,
        id: str,
        format: Literal["json"],
        include_input: bool,
        include_output: bool,
        include_policies: bool,
        source: Literal["executions", "runs", "sessions", "threads", "traces", "workflows"],
    ) -> models.ExecutionDetail | JsonResponse[wire.ExecutionDetail]:
        """GET /api/v1/executions/{id}/export: Download an execution."""


class ExecutionsStubs(PublishedExecutionsStubs[CallT]):
    """Every operation, with Replay's extensions. Subclass this, and write every method."""

    @abstractmethod
    async def record_execution_events(
        self,
        call: CallT,
        *,
        id: str,
        idempotency_key: str | None,
        body: Recording[models.ExecutionRecording, wire.ExecutionEvent],
    ) -> models.Receipt | JsonResponse[wire.Receipt]:
        """POST /api/v1/executions/{id}/events: Record events."""
