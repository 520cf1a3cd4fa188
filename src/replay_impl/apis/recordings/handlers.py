"""The routes of the list, its sums and one recording."""

from typing import Unpack

from typing_extensions import override

from replay_contracts import wire
from replay_contracts.responses import JsonResponse
from replay_contracts.stubs.recordings import RecordingsStubs
from replay_impl.apis.recordings._asking import Cursors, ListFilters, ignored_in, wanted_by
from replay_impl.apis.recordings._buckets import Interval
from replay_impl.apis.recordings.catalogue import Catalogue, required
from replay_impl.apis.recordings.filters import Order, SortBy, kind_named, page_of
from replay_impl.apis.recordings.stats import zone_named
from replay_impl.base.problems import not_found
from replay_impl.server.call import Call
from replay_impl.server.responses import json_response
from replay_impl.services import Services


class RecordingHandlers(RecordingsStubs[Call]):
    def __init__(self, services: Services, catalogue: Catalogue | None) -> None:
        self._ledger = services.ledger
        self._cursors = Cursors(services.signing_key, "recording list cursor")
        self._given_catalogue = catalogue

    @property
    def _catalogue(self) -> Catalogue:
        return required(self._given_catalogue)

    @override
    async def list_recordings(
        self,
        call: Call,
        *,
        sort: SortBy,
        order: Order,
        limit: int,
        cursor: str | None,
        **filters: Unpack[ListFilters],
    ) -> JsonResponse[wire.RecordingPage]:
        wanted = wanted_by(call, filters)
        context = (wanted.tenant, filters["unit"], sort, order)
        after = self._cursors.position(cursor, context)
        pending = await self._catalogue.pending(wanted.tenant, wanted.visible_to, wait=cursor is None)
        rows, last = await self._catalogue.page(wanted, page_of(sort, order, limit, after))
        return json_response(
            {
                "recordings": rows,
                "next_cursor": self._cursors.of(last, context),
                "pending": pending,
                "ignored_parameters": ignored_in(call),
            }
        )

    @override
    async def get_recording_stats(
        self,
        call: Call,
        *,
        time_zone: str,
        group_by: str | None = None,
        interval: Interval | None = None,
        **filters: Unpack[ListFilters],
    ) -> JsonResponse[wire.RecordingStats]:
        kind = kind_named(group_by) if group_by else None
        stats = await self._catalogue.stats(wanted_by(call, filters), zone_named(time_zone), kind, interval)
        stats["ignored_parameters"] = ignored_in(call)
        return json_response(stats)

    @override
    async def get_recording(
        self, call: Call, *, api: str, id: str, run: str | None
    ) -> JsonResponse[wire.RecordingDetail]:
        if api not in self._catalogue.apis:
            raise not_found(f"recording in {api} with the id", id)
        stream = await call.find(self._ledger, api, id, None)
        detail = await self._catalogue.detail(stream, run, call.principal.restricted_to)
        detail["ignored_parameters"] = ignored_in(call)
        return json_response(detail)
