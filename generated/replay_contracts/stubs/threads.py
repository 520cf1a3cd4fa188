# Written by `replay contracts generate`. Do not edit.
"""Route stubs: Agent threads."""

from abc import abstractmethod
from datetime import date
from typing import Literal

from replay_contracts import models, wire
from replay_contracts.base import CallT, Recording, Stubs
from replay_contracts.responses import (
    EventStreamResponse,
    JsonResponse,
    NoContent,
)


class PublishedThreadsStubs(Stubs[CallT]):
    """The operations of the published API. Subclass this to serve those alone."""

    api = "threads"

    @abstractmethod
    async def start_agent_run(
        self,
        call: CallT,
        *,
        on_busy: Literal["reject", "replace"],
        on_disconnect: Literal["continue", "cancel"],
        stream: bool,
        body: models.RunAgentInput,
    ) -> EventStreamResponse[wire.ThreadEvent] | models.AgentRun | JsonResponse[wire.AgentRun]:
        """POST /api/v1/agent/runs: Run the operator's agent."""

    @abstractmethod
    async def stream_thread_events(
        self,
        call: CallT,
        *,
        thread_id: str,
        protocol: Literal["dialect", "ag-ui"],
        run_id: str | None,
        reopen: bool,
        last_event_id: int | None,
    ) -> NoContent | EventStreamResponse[wire.DialectEvent | wire.ThreadEvent]:
        """GET /api/v1/agent/runs/{thread_id}/events: Replay a thread, and follow it while a run is active."""

    @abstractmethod
    async def get_thread_history(
        self, call: CallT, *, thread_id: str | None, before: date | None
    ) -> models.AgentHistory | JsonResponse[wire.AgentHistory]:
        """GET /api/v1/agent/history: Get one day of a thread's messages."""

    @abstractmethod
    async def get_attachment_url(
        self, call: CallT, *, bucket: str, path: str
    ) -> models.AttachmentUrl | JsonResponse[wire.AttachmentUrl]:
        """GET /api/v1/agent/attachments/signed-url: Sign a download of one of the user's own attachments."""


class ThreadsStubs(PublishedThreadsStubs[CallT]):
    """Every operation, with Replay's extensions. Subclass this, and write every method."""

    @abstractmethod
    async def record_thread_events(
        self,
        call: CallT,
        *,
        thread_id: str,
        idempotency_key: str | None,
        body: Recording[models.ThreadRecording, wire.RecordedThreadEvent],
    ) -> models.Receipt | JsonResponse[wire.Receipt]:
        """POST /api/v1/agent/runs/{thread_id}/events: Record the events of an agent that runs elsewhere."""

    @abstractmethod
    async def cancel_agent_run(
        self, call: CallT, *, thread_id: str, run_id: str | None
    ) -> models.AgentRun | JsonResponse[wire.AgentRun]:
        """POST /api/v1/agent/runs/{thread_id}/cancel: End the active run with RUN_ERROR, and hang up on the agent."""

    @abstractmethod
    async def list_threads(
        self, call: CallT, *, limit: int, cursor: str | None
    ) -> models.ThreadPage | JsonResponse[wire.ThreadPage]:
        """GET /api/v1/agent/threads: List the user's threads, the last used first."""
