"""The execution routes."""

import asyncio
from collections.abc import AsyncIterator, Callable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import TypeVar

from typing_extensions import override

from replay_contracts import models, names, wire
from replay_contracts.base import Recording
from replay_contracts.responses import JsonResponse
from replay_contracts.stubs.executions import ExecutionsStubs
from replay_impl.apis.executions import views
from replay_impl.apis.executions.from_neutral import TranslatedExecution, in_groups, meanings_of, summary_of
from replay_impl.apis.executions.projection import Executions
from replay_impl.apis.executions.reader import RecordedExecution
from replay_impl.apis.executions.views import Included
from replay_impl.base import clock
from replay_impl.base.encoded import encode
from replay_impl.base.problems import not_found
from replay_impl.ledger import Stream, StreamQuery, index_name
from replay_impl.neutral.cache import TranslationCache
from replay_impl.neutral.listing import listed_rows, newest_first
from replay_impl.neutral.totals import Totals
from replay_impl.recording.removal import Remover
from replay_impl.server.call import Call
from replay_impl.server.json_bodies import json_body, json_list
from replay_impl.server.listing import filtered_page
from replay_impl.server.recording import record
from replay_impl.server.responses import download_headers, json_response
from replay_impl.services import Services

T = TypeVar("T")
Steps = AsyncIterator[list[wire.ExecutionStep]]


class ExecutionHandlers(ExecutionsStubs[Call]):
    def __init__(self, services: Services, stories: TranslationCache) -> None:
        self._views = stories
        self._services = services
        self._ledger = services.ledger
        self._remover = Remover(services.ledger, services.objects, vocabularies={})

    @override
    async def record_execution_events(
        self,
        call: Call,
        *,
        id: str,
        idempotency_key: str | None,
        body: Recording[models.ExecutionRecording, wire.ExecutionEvent],
    ) -> JsonResponse[wire.Receipt]:
        return await record(self._services, call, Executions(), id, body, idempotency_key)

    @override
    async def list_executions(
        self,
        call: Call,
        *,
        limit: int,
        offset: int,
        status: wire.ExecutionStatus | None,
        workflow_id: str | None,
        start_time: datetime | None,
        end_time: datetime | None,
        source: str,
    ) -> JsonResponse[wire.ExecutionList]:
        query = StreamQuery(
            call.principal.tenant,
            self.api,
            status,
            label=index_name(workflow_id) if workflow_id else None,
            order="sort_time",
            since=clock.from_optional(start_time),
            until=clock.from_optional(end_time),
            offset=offset,
            limit=limit,
        )
        if source == self.api:
            streams, total = await filtered_page(self._ledger, query)
        else:
            apis = self._views.translations.keys() - names.ON_REQUEST if source == "all" else {source}
            streams, total = await newest_first(
                self._ledger,
                [self._views.translations[api] for api in sorted(apis)],
                replace(query, label=None, visible_to=call.principal.restricted_to),
                statuses=meanings_of(status) if status else None,
                name=workflow_id or None,
            )
        summaries = await self._summaries(streams)
        if source == "all":
            for stream, summary in zip(streams, summaries, strict=True):
                summary.setdefault("source", "executions")
                summary["source_status"] = stream.listing.status
        return json_response({"executions": summaries, "total": total, "limit": limit, "offset": offset})

    @override
    async def get_execution(self, call: Call, *, id: str, source: str) -> JsonResponse[wire.ExecutionDetail]:
        return await self._detail(await self._find(call, source, id), Included())

    @override
    async def delete_execution(self, call: Call, *, id: str) -> None:
        await self._remover.delete(await self._find(call, self.api, id), call.principal.user)

    @override
    async def list_execution_steps(
        self, call: Call, *, id: str, source: str
    ) -> JsonResponse[list[wire.ExecutionStep]]:
        steps = await self._steps(await self._find(call, source, id))
        return await json_body(_listed(steps, Included().of_step))

    @override
    async def get_execution_step(
        self, call: Call, *, id: str, step_index: int, source: str
    ) -> JsonResponse[wire.ExecutionStep]:
        head = await self._find(call, source, id)
        if source == self.api:
            step = await self._recorded(head).step(step_index)
        else:
            async with self._views.current(head, TranslatedExecution) as execution:
                step = await execution.step(step_index)
        if step is None:
            raise not_found("step", f"{step_index} in the execution {id}")
        return json_response(step)

    @override
    async def get_execution_timeline(
        self, call: Call, *, id: str, source: str
    ) -> JsonResponse[list[wire.TimelineEntry]]:
        steps = await self._steps(await self._find(call, source, id))
        return await json_body(_listed(steps, views.timeline_entry))

    @override
    async def export_execution(
        self,
        call: Call,
        *,
        id: str,
        format: str,
        include_input: bool,
        include_output: bool,
        include_policies: bool,
        source: str,
    ) -> JsonResponse[wire.ExecutionDetail]:
        included = Included(input=include_input, output=include_output, policies=include_policies)
        headers = download_headers(f"execution-{id}.{format}")
        return await self._detail(await self._find(call, source, id), included, headers)

    async def _find(self, call: Call, source: str, name: str) -> Stream:
        return await call.find(self._ledger, source, name, "execution" if source == self.api else None)

    def _recorded(self, head: Stream) -> RecordedExecution:
        return RecordedExecution(self._ledger, head, self._views.pricing)

    async def _summaries(self, streams: Sequence[Stream]) -> list[wire.ExecutionSummary]:
        def own(stream: Stream) -> wire.ExecutionSummary | None:
            return views.summary(stream.key, stream.listing) if stream.key.api == self.api else None

        return await listed_rows(
            streams,
            self._views.totals,
            own=own,
            needs_estimate=lambda _, summary: summary["total_tokens"] > 0,
            add_estimate=_add_estimate,
            translated=summary_of,
        )

    async def _steps(self, head: Stream) -> Steps:
        if head.key.api == self.api:
            return self._recorded(head).steps()
        async with self._views.current(head, TranslatedExecution) as execution:
            return in_groups(await asyncio.to_thread(execution.all_steps))

    async def _detail(
        self, head: Stream, included: Included, headers: Mapping[str, str] | None = None
    ) -> JsonResponse[wire.ExecutionDetail]:
        runs = []
        if head.key.api == self.api:
            recorded = self._recorded(head)
            summary, steps = await recorded.summary(), recorded.steps()
            if summary["total_tokens"]:
                _add_estimate(summary, (await self._views.totals([head]))[0])
        else:
            async with self._views.current(head, TranslatedExecution) as execution:
                summary, runs = execution.overview, execution.runs()
                steps = in_groups(await asyncio.to_thread(execution.all_steps))
        detail: wire.ExecutionDetail = {
            "summary": included.of_summary(summary),
            "steps": _listed(steps, included.of_step),
        }
        if runs:
            detail["runs"] = runs
        return await json_body(detail, headers)


def _add_estimate(summary: wire.ExecutionSummary, totals: Totals) -> None:
    estimate = totals.whole.spend.estimated_cost_usd
    if estimate is not None:
        summary["estimated_cost_usd"] = estimate


def _listed(groups: Steps, view: Callable[[wire.ExecutionStep], T]) -> list[T]:
    return json_list([encode(view(step)) for step in steps] async for steps in groups)
