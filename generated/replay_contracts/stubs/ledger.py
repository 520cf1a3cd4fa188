# Written by scripts/generate from openapi/ and schemas/. Do not edit.
"""Route stubs: Ledger."""

from abc import abstractmethod
from datetime import datetime
from typing import Literal

from replay_contracts import models
from replay_contracts.base import CallT, Stubs
from starlette.responses import Response


class LedgerStubs(Stubs[CallT]):
    """Subclass this, and write every method."""

    api = "ledger"

    @abstractmethod
    async def list_streams(
        self,
        call: CallT,
        *,
        api: Literal["workflows", "executions", "sessions", "runs", "builds", "threads"] | None,
        status: str | None,
        start_time: datetime | None,
        end_time: datetime | None,
        limit: int,
        cursor: str | None,
    ) -> models.StreamPage | Response:
        """GET /api/v1/ledger/streams: List streams, newest first."""

    @abstractmethod
    async def get_stream(
        self,
        call: CallT,
        *,
        api: Literal["workflows", "executions", "sessions", "runs", "builds", "threads"],
        id: str,
    ) -> models.StreamHead | Response:
        """GET /api/v1/ledger/streams/{api}/{id}: Get a stream's head."""

    @abstractmethod
    async def delete_stream(
        self,
        call: CallT,
        *,
        api: Literal["workflows", "executions", "sessions", "runs", "builds", "threads"],
        id: str,
    ) -> None:
        """DELETE /api/v1/ledger/streams/{api}/{id}: Delete a stream."""

    @abstractmethod
    async def get_stream_events(
        self,
        call: CallT,
        *,
        api: Literal["workflows", "executions", "sessions", "runs", "builds", "threads"],
        id: str,
        after_sequence: int | None,
        limit: int,
        stream: bool,
        last_event_id: int | None,
    ) -> models.RecordPage | Response:
        """GET /api/v1/ledger/streams/{api}/{id}/events: Read a stream in pages, or follow it live."""

    @abstractmethod
    async def get_stream_ticket(
        self,
        call: CallT,
        *,
        api: Literal["workflows", "executions", "sessions", "runs", "builds", "threads"],
        id: str,
    ) -> models.StreamTicket | Response:
        """GET /api/v1/ledger/streams/{api}/{id}/ticket: Get a ticket to read a stream with."""

    @abstractmethod
    async def verify_stream(
        self,
        call: CallT,
        *,
        api: Literal["workflows", "executions", "sessions", "runs", "builds", "threads"],
        id: str,
    ) -> models.Verification | Response:
        """GET /api/v1/ledger/streams/{api}/{id}/verify: Recompute a stream's hash chain."""

    @abstractmethod
    async def export_stream(
        self,
        call: CallT,
        *,
        api: Literal["workflows", "executions", "sessions", "runs", "builds", "threads"],
        id: str,
    ) -> Response:
        """GET /api/v1/ledger/streams/{api}/{id}/export: Download a stream with its hashes."""
