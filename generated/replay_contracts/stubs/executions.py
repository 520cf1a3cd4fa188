# Written by scripts/generate from openapi/ and schemas/. Do not edit.
"""Route stubs: Executions."""

from abc import abstractmethod
from datetime import datetime
from typing import Literal

from replay_contracts import models
from replay_contracts.base import CallT, Recording, Stubs
from starlette.responses import Response


class ExecutionsStubs(Stubs[CallT]):
    """Subclass this, and write every method."""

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
        source: Literal["workflows", "executions", "sessions", "runs", "threads", "all"],
    ) -> models.ExecutionList | Response:
        """GET /api/v1/executions: List executions, newest first."""

    @abstractmethod
    async def get_execution(
        self,
        call: CallT,
        *,
        id: str,
        source: Literal["workflows", "executions", "sessions", "runs", "threads"],
    ) -> models.ExecutionDetail | Response:
        """GET /api/v1/executions/{id}: Get an execution with its steps."""

    @abstractmethod
    async def delete_execution(self, call: CallT, *, id: str) -> None:
        """DELETE /api/v1/executions/{id}: Delete an execution."""

    @abstractmethod
    async def record_execution_events(
        self, call: CallT, *, id: str, idempotency_key: str | None, body: Recording[models.ExecutionRecording]
    ) -> models.Receipt | Response:
        """POST /api/v1/executions/{id}/events: Record events."""

    @abstractmethod
    async def list_execution_steps(
        self,
        call: CallT,
        *,
        id: str,
        source: Literal["workflows", "executions", "sessions", "runs", "threads"],
    ) -> list[models.ExecutionStep] | Response:
        """GET /api/v1/executions/{id}/steps: List an execution's steps."""

    @abstractmethod
    async def get_execution_step(
        self,
        call: CallT,
        *,
        id: str,
        step_index: int,
        source: Literal["workflows", "executions", "sessions", "runs", "threads"],
    ) -> models.ExecutionStep | Response:
        """GET /api/v1/executions/{id}/steps/{stepIndex}: Get one step."""

    @abstractmethod
    async def get_execution_timeline(
        self,
        call: CallT,
        *,
        id: str,
        source: Literal["workflows", "executions", "sessions", "runs", "threads"],
    ) -> list[models.TimelineEntry] | Response:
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
        source: Literal["workflows", "executions", "sessions", "runs", "threads"],
    ) -> models.ExecutionDetail | Response:
        """GET /api/v1/executions/{id}/export: Download an execution."""
