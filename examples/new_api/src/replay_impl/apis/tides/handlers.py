"""The tide routes."""

from replay_contracts.stubs.tides import TidesStubs
from replay_impl.apis.tides.projection import Tides, highest
from typing_extensions import override

from replay_contracts import models, wire
from replay_contracts.base import Recording
from replay_contracts.responses import JsonResponse
from replay_impl.server.call import Call
from replay_impl.server.recording import record
from replay_impl.server.responses import json_response
from replay_impl.services import Services


class TideHandlers(TidesStubs[Call]):
    def __init__(self, services: Services) -> None:
        self._services = services

    @override
    async def record_tide_events(
        self,
        call: Call,
        *,
        id: str,
        idempotency_key: str | None,
        body: Recording[models.TideRecording, wire.TideEvent],
    ) -> JsonResponse[wire.Receipt]:
        return await record(self._services, call, Tides(), id, body, idempotency_key)

    @override
    async def get_tide_gauge(self, call: Call, *, id: str) -> JsonResponse[wire.TideGauge]:
        gauge = await call.find(self._services.ledger, self.api, id, "gauge")
        return json_response({"id": id, "highest_metres": highest(gauge.listing)})
