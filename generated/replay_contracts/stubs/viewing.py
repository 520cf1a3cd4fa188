# Written by `replay contracts generate`. Do not edit.
"""Route stubs: Viewing."""

from abc import abstractmethod
from typing import Literal

from replay_contracts import models, wire
from replay_contracts.base import CallT, Stubs
from replay_contracts.responses import (
    JsonResponse,
)


class PublishedViewingStubs(Stubs[CallT]):
    """The operations of the published API. Subclass this to serve those alone."""

    api = "viewing"


class ViewingStubs(PublishedViewingStubs[CallT]):
    """Every operation, with Replay's extensions. Subclass this, and write every method."""

    @abstractmethod
    async def list_event_summaries(
        self,
        call: CallT,
        *,
        api: Literal["executions", "scores", "runs", "builds", "sessions", "threads", "traces", "workflows"],
        id: str,
        type: str | None,
        count_types: bool,
        offset: int,
        limit: int,
    ) -> models.EventSummaryPage | JsonResponse[wire.EventSummaryPage]:
        """GET /api/v1/recordings/{api}/{id}/events: List a recording's events by type, time and a few words."""

    @abstractmethod
    async def get_call_draft(
        self,
        call: CallT,
        *,
        api: Literal["executions", "runs", "sessions", "threads", "traces", "workflows"],
        id: str,
        first: int,
        last: int | None,
    ) -> models.CallDraft | JsonResponse[wire.CallDraft]:
        """GET /api/v1/recordings/{api}/{id}/draft: Get what a model or a tool call held at one event."""

    @abstractmethod
    async def parse_markdown(
        self, call: CallT, *, body: models.MarkdownTexts
    ) -> models.MarkdownTrees | JsonResponse[wire.MarkdownTrees]:
        """POST /api/v1/markdown: Parse Markdown into trees."""
