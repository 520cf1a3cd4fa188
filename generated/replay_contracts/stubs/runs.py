# Written by `replay contracts generate`. Do not edit.
"""Route stubs: Runs and builds."""

from abc import abstractmethod

from replay_contracts import models, wire
from replay_contracts.base import CallT, Recording, Stubs
from replay_contracts.responses import (
    EventStreamResponse,
    JsonResponse,
    NdjsonResponse,
    NoContent,
)


class PublishedRunsStubs(Stubs[CallT]):
    """The operations of the published API. Subclass this to serve those alone."""

    api = "runs"

    @abstractmethod
    async def create_run(
        self, call: CallT, *, workspace_id: str, configuration_id: str, stream: bool, body: models.RunRequest
    ) -> EventStreamResponse[wire.AdeEvent] | models.RunState | JsonResponse[wire.RunState]:
        """POST /workspaces/{workspace_id}/configurations/{configuration_id}/runs: Start a run."""

    @abstractmethod
    async def get_run(
        self, call: CallT, *, workspace_id: str, configuration_id: str, run_id: str
    ) -> models.RunDetail | JsonResponse[wire.RunDetail]:
        """GET /workspaces/{workspace_id}/configurations/{configuration_id}/runs/{run_id}: Get a run with its summary."""

    @abstractmethod
    async def get_run_events(
        self,
        call: CallT,
        *,
        workspace_id: str,
        configuration_id: str,
        run_id: str,
        after_sequence: int | None,
        limit: int,
        stream: bool,
        last_event_id: int | None,
    ) -> (
        NoContent
        | models.RunEventPage
        | JsonResponse[wire.RunEventPage]
        | NdjsonResponse[wire.AdeEvent]
        | EventStreamResponse[wire.AdeEvent]
    ):
        """GET /workspaces/{workspace_id}/configurations/{configuration_id}/runs/{run_id}/events: Read or follow a run's events."""

    @abstractmethod
    async def create_build(
        self,
        call: CallT,
        *,
        workspace_id: str,
        configuration_id: str,
        stream: bool,
        body: models.BuildRequest,
    ) -> EventStreamResponse[wire.AdeEvent] | models.Build | JsonResponse[wire.Build]:
        """POST /workspaces/{workspace_id}/configurations/{configuration_id}/builds: Build a configuration without running it."""


class RunsStubs(PublishedRunsStubs[CallT]):
    """Every operation, with Replay's extensions. Subclass this, and write every method."""

    @abstractmethod
    async def record_run_events(
        self,
        call: CallT,
        *,
        workspace_id: str,
        configuration_id: str,
        run_id: str,
        idempotency_key: str | None,
        body: Recording[models.RunRecording, wire.RunEvent],
    ) -> models.Receipt | JsonResponse[wire.Receipt]:
        """POST /workspaces/{workspace_id}/configurations/{configuration_id}/runs/{run_id}/events: Record the events of an engine that runs elsewhere."""

    @abstractmethod
    async def cancel_run(
        self, call: CallT, *, workspace_id: str, configuration_id: str, run_id: str
    ) -> models.RunState | JsonResponse[wire.RunState]:
        """POST /workspaces/{workspace_id}/configurations/{configuration_id}/runs/{run_id}/cancel: Cancel a run."""

    @abstractmethod
    async def get_build(
        self, call: CallT, *, workspace_id: str, configuration_id: str, build_id: str
    ) -> models.Build | JsonResponse[wire.Build]:
        """GET /workspaces/{workspace_id}/configurations/{configuration_id}/builds/{build_id}: Get a build, a run's included."""

    @abstractmethod
    async def get_build_events(
        self,
        call: CallT,
        *,
        workspace_id: str,
        configuration_id: str,
        build_id: str,
        after_sequence: int | None,
        limit: int,
        stream: bool,
        last_event_id: int | None,
    ) -> (
        NoContent
        | models.RunEventPage
        | JsonResponse[wire.RunEventPage]
        | NdjsonResponse[wire.AdeEvent]
        | EventStreamResponse[wire.AdeEvent]
    ):
        """GET /workspaces/{workspace_id}/configurations/{configuration_id}/builds/{build_id}/events: Read or follow a build's events."""
