# Written by `replay contracts generate`. Do not edit.
"""Route stubs: Recordings."""

from abc import abstractmethod
from datetime import datetime
from typing import Literal

from replay_contracts import models, wire
from replay_contracts.base import CallT, Stubs
from replay_contracts.responses import (
    JsonResponse,
)


class PublishedRecordingsStubs(Stubs[CallT]):
    """The operations of the published API. Subclass this to serve those alone."""

    api = "recordings"


class RecordingsStubs(PublishedRecordingsStubs[CallT]):
    """Every operation, with Replay's extensions. Subclass this, and write every method."""

    @abstractmethod
    async def list_recordings(
        self,
        call: CallT,
        *,
        q: str | None,
        api: list[Literal["executions", "runs", "sessions", "threads", "traces", "workflows"]] | None,
        status: list[Literal["pending", "running", "waiting", "paused", "completed", "failed", "cancelled"]]
        | None,
        start_time: datetime | None,
        end_time: datetime | None,
        name: str | None,
        model: str | None,
        tool: str | None,
        conversation: str | None,
        user: str | None,
        unit: Literal["run", "recording"],
        attribute: list[str] | None,
        score: list[str] | None,
        failure: str | None,
        sort: Literal["time", "cost", "duration"],
        order: Literal["desc", "asc"],
        limit: int,
        cursor: str | None,
    ) -> models.RecordingPage | JsonResponse[wire.RecordingPage]:
        """GET /api/v1/recordings: List and search recordings."""

    @abstractmethod
    async def get_recording_stats(
        self,
        call: CallT,
        *,
        q: str | None,
        api: list[Literal["executions", "runs", "sessions", "threads", "traces", "workflows"]] | None,
        status: list[Literal["pending", "running", "waiting", "paused", "completed", "failed", "cancelled"]]
        | None,
        start_time: datetime | None,
        end_time: datetime | None,
        name: str | None,
        model: str | None,
        tool: str | None,
        conversation: str | None,
        user: str | None,
        unit: Literal["run", "recording"],
        attribute: list[str] | None,
        score: list[str] | None,
        failure: str | None,
        time_zone: str,
        group_by: str | None,
        interval: Literal["day", "hour"] | None,
    ) -> models.RecordingStats | JsonResponse[wire.RecordingStats]:
        """GET /api/v1/recordings/stats: Count runs, failures, tokens and cost."""

    @abstractmethod
    async def get_recording(
        self,
        call: CallT,
        *,
        api: Literal["executions", "runs", "sessions", "threads", "traces", "workflows"],
        id: str,
        run: str | None,
    ) -> models.RecordingDetail | JsonResponse[wire.RecordingDetail]:
        """GET /api/v1/recordings/{api}/{id}: Get one recording's totals, its runs, and the last good run of its name."""
