# Written by `replay contracts generate`. Do not edit.
"""Route stubs: Steps."""

from abc import abstractmethod
from typing import Literal

from replay_contracts import models, wire
from replay_contracts.base import CallT, Stubs
from replay_contracts.responses import (
    JsonResponse,
)


class PublishedStepsStubs(Stubs[CallT]):
    """The operations of the published API. Subclass this to serve those alone."""

    api = "steps"


class StepsStubs(PublishedStepsStubs[CallT]):
    """Every operation, with Replay's extensions. Subclass this, and write every method."""

    @abstractmethod
    async def list_recording_steps(
        self,
        call: CallT,
        *,
        api: Literal["executions", "runs", "sessions", "threads", "traces", "workflows"],
        id: str,
        offset: int,
        limit: int,
        order: Literal["tree", "start"],
        content: bool,
        run: str | None,
        q: str | None,
        at_step: int | None,
        at_sequence: int | None,
        until: int | None,
    ) -> models.StepPage | JsonResponse[wire.StepPage]:
        """GET /api/v1/recordings/{api}/{id}/steps: List a recording's steps."""

    @abstractmethod
    async def get_recording_step(
        self,
        call: CallT,
        *,
        api: Literal["executions", "runs", "sessions", "threads", "traces", "workflows"],
        id: str,
        index: int,
    ) -> models.Step | JsonResponse[wire.Step]:
        """GET /api/v1/recordings/{api}/{id}/steps/{index}: Get one step with its content."""

    @abstractmethod
    async def diff_recordings(
        self,
        call: CallT,
        *,
        api: Literal["executions", "runs", "sessions", "threads", "traces", "workflows"],
        id: str,
        against: str | None,
        run: str | None,
        against_run: str | None,
        ignore: list[str] | None,
        ignore_volatile: bool | None,
        changes_only: bool,
        offset: int,
        limit: int,
    ) -> models.Diff | JsonResponse[wire.Diff]:
        """GET /api/v1/recordings/{api}/{id}/diff: Compare a recording with another."""
