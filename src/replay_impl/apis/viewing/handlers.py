"""The routes for summaries of events, drafts of calls, and Markdown."""

import asyncio
from collections.abc import AsyncIterator, Mapping, Sequence

from typing_extensions import override

from replay_contracts import models, wire
from replay_contracts.responses import JsonResponse
from replay_contracts.stubs.viewing import ViewingStubs
from replay_impl.apis.viewing import draft
from replay_impl.apis.viewing.markdown import tree_of
from replay_impl.apis.viewing.summaries import summary_of
from replay_impl.apis.viewing.type_index import TypeIndex
from replay_impl.base._turns import Turns
from replay_impl.base.problems import Problem
from replay_impl.base.recent import FoldCache
from replay_impl.ledger import Ledger, Record, Stream
from replay_impl.neutral.translation import Translation
from replay_impl.server.call import Call
from replay_impl.server.responses import json_response

MAX_MARKDOWN_CHARACTERS = 100_000
MAX_INDEX_BYTES = 32_000_000
MAX_SKIPPED_EVENTS = 20
DEFAULT_TYPE_FIELD = "type"


class ViewingHandlers(ViewingStubs[Call]):
    def __init__(
        self, ledger: Ledger, translations: Mapping[str, type[Translation]], type_fields: Mapping[str, str]
    ) -> None:
        self._ledger = ledger
        self._translations = translations
        self._type_fields = type_fields
        self._indexes: FoldCache[int, TypeIndex] = FoldCache(lambda index: index.size, MAX_INDEX_BYTES)
        self._parsing = Turns(at_once=4)

    @override
    async def list_event_summaries(
        self, call: Call, *, api: str, id: str, type: str | None, count_types: bool, offset: int, limit: int
    ) -> JsonResponse[wire.EventSummaryPage]:
        head = await call.find(self._ledger, api, id, None)
        field = self._type_fields.get(api, DEFAULT_TYPE_FIELD)
        sequences: Sequence[int] = range(1, head.sequence + 1)
        if type is not None:
            index = await self._index(head, field)
            sequences = index.sequences(type, head)
        translation = self._translations[api]() if api in self._translations else None

        def summaries(records: list[Record]) -> list[wire.EventSummary]:
            return [summary_of(record, field, translation) for record in records]

        page: wire.EventSummaryPage = {"events": [], "total": len(sequences)}
        async for records in self._picked(head, sequences[offset : offset + limit]):
            page["events"] += await asyncio.to_thread(summaries, records)
        if count_types:
            index = await self._index(head, field)
            page["types"] = index.counts()
        return json_response(page)

    async def _index(self, head: Stream, field: str) -> TypeIndex:
        async with self._indexes.caught_up(
            head.uid, lambda: TypeIndex(field), lambda index: index.catch_up(self._ledger, head)
        ) as index:
            return index

    async def _picked(self, head: Stream, sequences: Sequence[int]) -> AsyncIterator[list[Record]]:
        """Sequences that lie close together are read as one stretch."""
        stretches: list[list[int]] = []
        for sequence in sequences:
            if not stretches or sequence - stretches[-1][-1] > MAX_SKIPPED_EVENTS:
                stretches.append([])
            stretches[-1].append(sequence)
        wanted = set(sequences)
        for stretch in stretches:
            async for records in self._ledger.records(head, stretch[0] - 1, stretch[-1]):
                yield [record for record in records if record.sequence in wanted]

    @override
    async def get_call_draft(
        self, call: Call, *, api: str, id: str, first: int, last: int | None
    ) -> JsonResponse[wire.CallDraft]:
        head = await call.find(self._ledger, api, id, None)
        until = min(last or head.sequence, first - 1 + draft.MAX_EVENTS)
        read: list[Record] = []
        size = 0
        async for records in self._ledger.records(head, first - 1, until):
            read += records
            size += sum(len(record.data) for record in records)
            if size > draft.MAX_BYTES:
                break
        return json_response(await asyncio.to_thread(draft.draft_of, self._translations[api](), read))

    @override
    async def parse_markdown(
        self, call: Call, *, body: models.MarkdownTexts
    ) -> JsonResponse[wire.MarkdownTrees]:
        length = sum(map(len, body.texts))
        if length > MAX_MARKDOWN_CHARACTERS:
            detail = f"The texts have {length} characters together, over {MAX_MARKDOWN_CHARACTERS}."
            raise Problem(400, "too_much_text", detail)

        def parse() -> JsonResponse[wire.MarkdownTrees]:
            return json_response({"trees": [tree_of(text) for text in body.texts]})

        async with self._parsing.take(call.principal.tenant):  # It is slow; leave the tenant a thread.
            return await asyncio.to_thread(parse)
