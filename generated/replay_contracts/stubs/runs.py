# Written by scripts/generate from openapi/ and schemas/. Do not edit.
"""Route stubs: Runs and builds."""

from abc import abstractmethod

from replay_contracts import models
from replay_contracts.base import CallT, Recording, Stubs
from starlette.responses import Response


class RunsStubs(Stubs[CallT]):
    """Subclass this, and write every method."""

    api = "runs"

    @abstractmethod
    async def create_run(
        self, call: CallT, *, workspace_id: str, configuration_id: str, stream: bool, body: models.RunRequest
    ) -> models.RunState | Response:
        """POST /workspaces/{workspace_id}/configurations/{configuration_id}/runs: Start a run."""

    @abstractmethod
    async def get_run(
        self, call: CallT, *, workspace_id: str, configuration_id: str, run_id: str
    ) -> models.RunDetail | Response:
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
    ) -> models.RunEventPage | Response:
        """GET /workspaces/{workspace_id}/configurations/{configuration_id}/runs/{run_id}/events: Read or follow a run's events."""

    @abstractmethod
    async def record_run_events(
        self,
        call: CallT,
        *,
        workspace_id: str,
        configuration_id: str,
        run_id: str,
        idempotency_key: str | None,
        body: Recording[models.RunRecording],
    ) -> models.Receipt | Response:
        """POST /workspaces/{workspace_id}/configurations/{configuration_id}/runs/{run_id}/events: Record the events of an engine that runs elsewhere."""

    @abstractmethod
    async def cancel_run(
        self, call: CallT, *, workspace_id: str, configuration_id: str, run_id: str
    ) -> models.RunState | Response:
        """POST /workspaces/{workspace_id}/configurations/{configuration_id}/runs/{run_id}/cancel: Cancel a run."""

    @abstractmethod
    async def create_build(
        self,
        call: CallT,
        *,
        workspace_id: str,
        configuration_id: str,
        stream: bool,
        body: models.BuildRequest,
    ) -> models.Build | Response:
        """POST /workspaces/{workspace_id}/configurations/{configuration_id}/builds: Build a configuration without running it."""

    @abstractmethod
    async def get_build(
        self, call: CallT, *, workspace_id: str, configuration_id: str, build_id: str
    ) -> models.Build | Response:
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
    ) -> models.RunEventPage | Response:
        """GET /workspaces/{workspace_id}/configurations/{configuration_id}/builds/{build_id}/events: Read or follow a build's events."""
