# Written by `replay contracts generate`. Do not edit.
"""Route stubs: System."""

from abc import abstractmethod
from typing import Any

from starlette.responses import Response

from replay_contracts import models, wire
from replay_contracts.base import CallT, Stubs
from replay_contracts.responses import (
    JsonResponse,
)


class PublishedSystemStubs(Stubs[CallT]):
    """The operations of the published API. Subclass this to serve those alone."""

    api = "system"


class SystemStubs(PublishedSystemStubs[CallT]):
    """Every operation, with Replay's extensions. Subclass this, and write every method."""

    @abstractmethod
    async def get_liveness(self, call: CallT) -> models.Health | JsonResponse[wire.Health]:
        """GET /healthz: Say that the process is up."""

    @abstractmethod
    async def get_readiness(self, call: CallT) -> models.Health | JsonResponse[wire.Health]:
        """GET /readyz: Say whether the database, the job queue and storage work."""

    @abstractmethod
    async def get_metrics(self, call: CallT) -> Response:
        """GET /metrics: Get Prometheus metrics."""

    @abstractmethod
    async def get_contract(self, call: CallT) -> JsonResponse[dict[str, Any]]:
        """GET /openapi.json: Get the contract as OpenAPI 3.1."""

    @abstractmethod
    async def get_downgraded_contract(self, call: CallT) -> JsonResponse[dict[str, Any]]:
        """GET /openapi-3.0.json: Get the contract as OpenAPI 3.0.3."""

    @abstractmethod
    async def get_docs(self, call: CallT) -> Response:
        """GET /docs: Browse the contract."""

    @abstractmethod
    async def get_docs_file(self, call: CallT, *, file: str) -> Response:
        """GET /docs/{file}: Get a file of the documentation page."""

    @abstractmethod
    async def get_viewer(self, call: CallT) -> Response:
        """GET /: Open the viewer."""

    @abstractmethod
    async def get_viewer_file(self, call: CallT, *, file: str) -> Response:
        """GET /viewer/{file}: Get a file of the viewer."""
