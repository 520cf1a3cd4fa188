# Written by `replay contracts generate`. Do not edit.
"""Route stubs: OpenTelemetry traces."""

from abc import abstractmethod
from typing import Any

from starlette.responses import Response

from replay_contracts import models, wire
from replay_contracts.base import CallT, Stubs
from replay_contracts.responses import (
    JsonResponse,
)


class PublishedTracesStubs(Stubs[CallT]):
    """The operations of the published API. Subclass this to serve those alone."""

    api = "traces"


class TracesStubs(PublishedTracesStubs[CallT]):
    """Every operation, with Replay's extensions. Subclass this, and write every method."""

    @abstractmethod
    async def export_traces(
        self, call: CallT
    ) -> models.OtlpTracesResponse | JsonResponse[wire.OtlpTracesResponse] | Response:
        """POST /v1/traces: Record spans."""

    @abstractmethod
    async def export_langfuse_traces(
        self, call: CallT
    ) -> models.OtlpTracesResponse | JsonResponse[wire.OtlpTracesResponse] | Response:
        """POST /api/public/otel/v1/traces: Record spans from the Langfuse SDK."""

    @abstractmethod
    async def export_logs(
        self, call: CallT
    ) -> models.OtlpLogsResponse | JsonResponse[wire.OtlpLogsResponse] | Response:
        """POST /v1/logs: Record log records with their traces."""

    @abstractmethod
    async def export_metrics(self, call: CallT) -> JsonResponse[dict[str, Any]] | Response:
        """POST /v1/metrics: Accept metrics, and drop them."""

    async def export_langfuse_logs(
        self, call: CallT
    ) -> models.OtlpLogsResponse | JsonResponse[wire.OtlpLogsResponse] | Response:
        """POST /api/public/otel/v1/logs: Record log records from an exporter whose base address is Langfuse's."""
        return await self.export_logs(call)

    async def export_langfuse_metrics(self, call: CallT) -> JsonResponse[dict[str, Any]] | Response:
        """POST /api/public/otel/v1/metrics: Accept and drop the metrics of an exporter whose base address is Langfuse's."""
        return await self.export_metrics(call)
