# Written by `replay contracts generate`. Do not edit.
"""Route stubs: Ledger."""

from abc import abstractmethod
from datetime import datetime
from typing import Literal

from replay_contracts import models, wire
from replay_contracts.base import CallT, Stubs
from replay_contracts.responses import (
    EventStreamResponse,
    JsonResponse,
    NdjsonResponse,
    NoContent,
)


class PublishedLedgerStubs(Stubs[CallT]):
    """The operations of the published API. Subclass this to serve those alone."""

    api = "ledger"


class LedgerStubs(PublishedLedgerStubs[CallT]):
    """Every operation, with Replay's extensions. Subclass this, and write every method."""

    @abstractmethod
    async def list_streams(
        self,
        call: CallT,
        *,
        api: Literal["executions", "scores", "runs", "builds", "sessions", "threads", "traces", "workflows"]
        | None,
        status: str | None,
        start_time: datetime | None,
        end_time: datetime | None,
        limit: int,
        cursor: str | None,
    ) -> models.StreamPage | JsonResponse[wire.StreamPage]:
        """GET /api/v1/ledger/streams: List streams, newest first."""

    @abstractmethod
    async def get_stream(
        self,
        call: CallT,
        *,
        api: Literal["executions", "scores", "runs", "builds", "sessions", "threads", "traces", "workflows"],
        id: str,
    ) -> models.StreamHead | JsonResponse[wire.StreamHead]:
        """GET /api/v1/ledger/streams/{api}/{id}: Get a stream's head."""

    @abstractmethod
    async def delete_stream(
        self,
        call: CallT,
        *,
        api: Literal["executions", "scores", "runs", "builds", "sessions", "threads", "traces", "workflows"],
        id: str,
    ) -> None:
        """DELETE /api/v1/ledger/streams/{api}/{id}: Delete a stream."""

    @abstractmethod
    async def get_stream_events(
        self,
        call: CallT,
        *,
        api: Literal["executions", "scores", "runs", "builds", "sessions", "threads", "traces", "workflows"],
        id: str,
        after_sequence: int | None,
        limit: int,
        stream: bool,
        last_event_id: int | None,
    ) -> (
        NoContent | models.RecordPage | JsonResponse[wire.RecordPage] | EventStreamResponse[wire.StoredEvent]
    ):
        """GET /api/v1/ledger/streams/{api}/{id}/events: Read a stream in pages, or follow it live."""

    @abstractmethod
    async def get_stream_ticket(
        self,
        call: CallT,
        *,
        api: Literal["executions", "scores", "runs", "builds", "sessions", "threads", "traces", "workflows"],
        id: str,
    ) -> models.StreamTicket | JsonResponse[wire.StreamTicket]:
        """GET /api/v1/ledger/streams/{api}/{id}/ticket: Get a ticket to read a stream with."""

    @abstractmethod
    async def verify_stream(
        self,
        call: CallT,
        *,
        api: Literal["executions", "scores", "runs", "builds", "sessions", "threads", "traces", "workflows"],
        id: str,
    ) -> models.Verification | JsonResponse[wire.Verification]:
        """GET /api/v1/ledger/streams/{api}/{id}/verify: Recompute a stream's hash chain, and all that is derived from its events."""

    @abstractmethod
    async def export_stream(
        self,
        call: CallT,
        *,
        api: Literal["executions", "scores", "runs", "builds", "sessions", "threads", "traces", "workflows"],
        id: str,
    ) -> NdjsonResponse[wire.ExportLine]:
        """GET /api/v1/ledger/streams/{api}/{id}/export: Download a stream with its hashes."""
