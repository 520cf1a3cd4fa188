"""The routes for steps and diffs."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Literal

from typing_extensions import override

from replay_contracts import wire
from replay_contracts.responses import JsonResponse
from replay_contracts.stubs.steps import StepsStubs
from replay_impl.apis.steps._ignoring import Ignoring
from replay_impl.apis.steps.content import value_of
from replay_impl.apis.steps.diff import Comparison, Side, side_of
from replay_impl.apis.steps.paging import Selection, next_offset, page_of
from replay_impl.apis.steps.render import step_of
from replay_impl.apis.steps.tree import Node, StepTree, state_of
from replay_impl.base import clock
from replay_impl.base._turns import Breather
from replay_impl.base.encoded import Encoded, encode
from replay_impl.base.problems import invalid_parameter, not_found
from replay_impl.ledger import Stream
from replay_impl.neutral.cache import TranslationCache
from replay_impl.neutral.prices import Prices, configured_prices
from replay_impl.server.call import Call
from replay_impl.server.json_bodies import json_body, json_list
from replay_impl.server.responses import json_response
from replay_impl.services import Services

GROUP_STEPS = 50
# Past this many bytes, the further steps of a page come without their content.
MAX_PAGE_BYTES = 32 * 1024 * 1024


class StepHandlers(StepsStubs[Call]):
    def __init__(self, services: Services, views: TranslationCache) -> None:
        self._views = views
        self._ledger = services.ledger
        self._prices = configured_prices(services.settings)
        self._max_diff_steps = services.settings.max_diff_steps

    @override
    async def list_recording_steps(
        self,
        call: Call,
        *,
        api: str,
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
    ) -> JsonResponse[wire.StepPage]:
        head = await call.find(self._ledger, api, id, None)
        async with self._tree(head, until) as tree:
            number = tree.find_run(run)
            selection = Selection(
                offset, limit, order, number, text=q, at_step=at_step, at_sequence=at_sequence
            )
            page = await asyncio.to_thread(page_of, tree, selection)
            earliest, latest = tree.extent(number)
            unit = tree.unit(number)
            body: wire.StepPage = {
                "sequence": tree.story.stream.sequence,
                "chain_valid": tree.story.chain_holds,
                "status": state_of(unit.status),
                "started_at": clock.format_time(earliest),
                "latest_at": clock.format_time(latest),
                "cause": tree.cause(number),
                "unpriced_calls": unit.spend.unpriced_calls,
                "selected": page.selected,
                "total": page.total,
                "offset": page.offset,
                "next_offset": next_offset(page.offset, limit, page.total),
                "steps": json_list(_encoded(page.nodes, self._prices, with_content=content)),
            }
            ending = tree.ending(number)
        if unit.end_is_inferred:
            body["end_is_inferred"] = True
        if ending and page.offset == 0:
            output = value_of(ending.output)
            if output:
                body["output"] = output
            if ending.error:
                body["error"] = ending.error
        return await json_body(body)

    @override
    async def get_recording_step(
        self, call: Call, *, api: str, id: str, index: int
    ) -> JsonResponse[wire.Step]:
        head = await call.find(self._ledger, api, id, None)
        async with self._views.current(head, StepTree) as tree:
            if index >= len(tree.outline.rows):
                raise not_found("step", f"{index} in {head.key}")
            [node] = tree.nodes([index])
        return json_response(step_of(node, with_content=True, prices=self._prices))

    @override
    async def diff_recordings(
        self,
        call: Call,
        *,
        api: str,
        id: str,
        against: str | None,
        run: str | None,
        against_run: str | None,
        changes_only: bool,
        offset: int,
        limit: int,
        ignore: list[str] | None = None,
        ignore_volatile: bool | None = None,
    ) -> JsonResponse[wire.Diff]:
        if against is None and against_run is None:
            raise invalid_parameter("against", "is needed, unless against_run names a run of this recording")
        other_api, _, other_id = (against or f"{api}/{id}").partition("/")
        if other_api not in self._views.translations:
            known = ", ".join(sorted(self._views.translations))
            raise invalid_parameter("against", f"must be API/ID, where the API is one of {known}")
        after = await self._side(call, api, id, run)
        before = await self._side(call, other_api, other_id, against_run)

        def compare() -> JsonResponse[wire.Diff]:
            comparison = Comparison(before, after, Ignoring(ignore or (), volatile=bool(ignore_volatile)))
            return json_response(comparison.page(offset, limit, changes_only=changes_only))

        return await asyncio.to_thread(compare)

    @asynccontextmanager
    async def _tree(self, head: Stream, until: int | None) -> AsyncIterator[StepTree]:
        if until is None:
            async with self._views.current(head, StepTree) as tree:
                yield tree
        else:
            yield await self._views.beginning(head, StepTree, until)

    async def _side(self, call: Call, api: str, name: str, run: str | None) -> Side:
        head = await call.find(self._ledger, api, name, None)
        async with self._views.current(head, StepTree) as tree:
            return await asyncio.to_thread(side_of, tree, run, self._max_diff_steps)


async def _encoded(
    nodes: list[Node], prices: Prices, *, with_content: bool
) -> AsyncIterator[list[Encoded[wire.Step]]]:
    size, breather = 0, Breather()
    for start in range(0, len(nodes), GROUP_STEPS):
        group = []
        for node in nodes[start : start + GROUP_STEPS]:
            fits = size < MAX_PAGE_BYTES
            step = step_of(node, with_content=with_content and fits, prices=prices)
            if with_content and not fits:
                step["content"] = {"cut": True}
            group.append(encode(step))
            size += len(group[-1])
            await breather.pause_if_due()
        yield group
