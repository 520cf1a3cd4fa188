# Written by `replay contracts generate`. Do not edit.
"""Route stubs: Questions."""

from abc import abstractmethod
from datetime import datetime
from typing import Literal

from replay_contracts import models, wire
from replay_contracts.base import CallT, Stubs
from replay_contracts.responses import (
    JsonResponse,
)


class PublishedQuestionsStubs(Stubs[CallT]):
    """The operations of the published API. Subclass this to serve those alone."""

    api = "questions"


class QuestionsStubs(PublishedQuestionsStubs[CallT]):
    """Every operation, with Replay's extensions. Subclass this, and write every method."""

    @abstractmethod
    async def list_attributes(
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
        of: str | None,
        containing: str | None,
        limit: int,
    ) -> models.AttributeList | JsonResponse[wire.AttributeList]:
        """GET /api/v1/attributes: List what there is to filter by."""

    @abstractmethod
    async def compare_runs(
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
        by: str | None,
        before: str | None,
        after: str | None,
        at: datetime | None,
    ) -> models.Comparison | JsonResponse[wire.Comparison]:
        """GET /api/v1/comparison: Compare two sets of runs, step by step."""

    @abstractmethod
    async def list_failures(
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
        new_since: datetime | None,
        limit: int,
    ) -> models.FailureList | JsonResponse[wire.FailureList]:
        """GET /api/v1/failures: Group failed runs by their cause."""

    @abstractmethod
    async def find_steps(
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
        kind: Literal["step", "agent", "model", "tool", "approval", "error"] | None,
        step_name: str | None,
        step_status: Literal[
            "pending", "running", "waiting", "completed", "failed", "cancelled", "unfinished"
        ]
        | None,
        min_duration_ms: int | None,
        sort: Literal["time", "duration", "cost"],
        limit: int,
        cursor: str | None,
    ) -> models.FoundStepPage | JsonResponse[wire.FoundStepPage]:
        """GET /api/v1/steps: Find steps across runs."""

    @abstractmethod
    async def list_conversations(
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
        limit: int,
        cursor: str | None,
    ) -> models.ConversationPage | JsonResponse[wire.ConversationPage]:
        """GET /api/v1/conversations: List conversations."""

    @abstractmethod
    async def get_conversation(
        self,
        call: CallT,
        *,
        id: str,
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
        limit: int,
        cursor: str | None,
    ) -> models.ConversationTurns | JsonResponse[wire.ConversationTurns]:
        """GET /api/v1/conversations/{id}: Read a conversation, turn by turn."""

    @abstractmethod
    async def list_scores(
        self,
        call: CallT,
        *,
        api: Literal["executions", "runs", "sessions", "threads", "traces", "workflows"],
        id: str,
    ) -> models.ScoreList | JsonResponse[wire.ScoreList]:
        """GET /api/v1/recordings/{api}/{id}/scores: List a recording's current scores."""

    @abstractmethod
    async def add_score(
        self,
        call: CallT,
        *,
        api: Literal["executions", "runs", "sessions", "threads", "traces", "workflows"],
        id: str,
        body: models.NewScore,
    ) -> models.Score | JsonResponse[wire.Score]:
        """POST /api/v1/recordings/{api}/{id}/scores: Score a recording, a run or a step."""

    @abstractmethod
    async def add_langfuse_scores(
        self, call: CallT
    ) -> models.LangfuseScoreReceipt | JsonResponse[wire.LangfuseScoreReceipt]:
        """POST /api/public/scores: Record scores from the Langfuse SDK."""

    @abstractmethod
    async def ingest_langfuse_scores(
        self, call: CallT, *, body: models.LangfuseBatch
    ) -> models.LangfuseBatchReceipt | JsonResponse[wire.LangfuseBatchReceipt]:
        """POST /api/public/ingestion: Record scores from older Langfuse SDKs."""
