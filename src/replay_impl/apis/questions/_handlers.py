"""The routes for questions across runs, and for scores."""

import asyncio
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Unpack

from typing_extensions import override

from replay_contracts import models, wire
from replay_contracts.documents import operations
from replay_contracts.responses import JsonResponse
from replay_contracts.stubs.questions import QuestionsStubs
from replay_impl.apis.questions import _comparison, _conversations, _langfuse
from replay_impl.apis.questions._failures import failure_list, read_failures
from replay_impl.apis.questions._scoring import Scoring
from replay_impl.apis.recordings._asking import Cursors, ListFilters, ignored_in, wanted_by
from replay_impl.apis.recordings._buckets import added
from replay_impl.apis.recordings.catalogue import Catalogue, required
from replay_impl.apis.recordings.filters import kind_named
from replay_impl.apis.recordings.rows import listed_row
from replay_impl.apis.recordings.stats import zone_named
from replay_impl.base import clock, jsontext, money
from replay_impl.base.problems import Problem, invalid_parameter, not_found
from replay_impl.ledger.index._steps import ListedStep, StepFilter, StepOrder, steps_in
from replay_impl.ledger.index._sums import sums_of
from replay_impl.ledger.index._values import CountedName, count_values
from replay_impl.ledger.index.model import Page, StepEntry
from replay_impl.ledger.index.reads import page_in
from replay_impl.neutral.cache import TranslationCache
from replay_impl.neutral.indexing._causes import MAX_NAME_CHARACTERS
from replay_impl.neutral.indexing.entries import step_labels
from replay_impl.server.bodies import JsonBody
from replay_impl.server.call import Call
from replay_impl.server.responses import json_response
from replay_impl.services import Services

MAX_PAGE_BYTES = 8 * 1024 * 1024


class QuestionHandlers(QuestionsStubs[Call]):
    def __init__(self, services: Services, views: TranslationCache, catalogue: Catalogue | None) -> None:
        self._ledger = services.ledger
        self._views = views
        self._cursors = Cursors(services.signing_key, "question cursor")
        self._scoring = Scoring(services, views)
        self._given_catalogue = catalogue
        # No model stands for "one or a list", so this body is read here.
        [operation] = [each for each in operations() if each.id == "addLangfuseScores"]
        self._langfuse_body = JsonBody(operation.definition["requestBody"], services.settings)

    @property
    def _catalogue(self) -> Catalogue:
        return required(self._given_catalogue)

    async def _pending(self, call: Call, *, wait: bool = True) -> int:
        return await self._catalogue.pending(call.principal.tenant, call.principal.restricted_to, wait=wait)

    @override
    async def list_attributes(
        self,
        call: Call,
        *,
        of: str | None,
        containing: str | None,
        limit: int,
        **filters: Unpack[ListFilters],
    ) -> JsonResponse[wire.AttributeList]:
        wanted = wanted_by(call, filters)
        pending = await self._pending(call)
        counted = await self._catalogue.scan(count_values, wanted, of or None, containing, limit)
        return json_response(
            {
                "attributes": list(map(_values, counted.attributes)),
                "fields": list(map(_values, counted.fields)),
                "scores": list(map(_values, counted.scores)),
                "counted": counted.rows,
                "complete": counted.is_complete,
                "pending": pending,
                "ignored_parameters": ignored_in(call),
            }
        )

    @override
    async def compare_runs(
        self,
        call: Call,
        *,
        by: str | None,
        before: str | None,
        after: str | None,
        at: datetime | None,
        **filters: Unpack[ListFilters],
    ) -> JsonResponse[wire.Comparison]:
        wanted = wanted_by(call, filters)
        if at is not None:
            if by or before or after:
                raise invalid_parameter("at", "cannot be given with `by`, `before` or `after`")
            sides = _comparison.split_at(wanted, clock.from_datetime(at))
        elif by and before is not None and after is not None:
            kind = kind_named(by)
            sides = _comparison.with_value(wanted, kind, before), _comparison.with_value(wanted, kind, after)
        else:
            missing = "by" if not by else "before" if before is None else "after"
            raise invalid_parameter(missing, "is required: give `by`, `before` and `after`, or else `at`")
        pending = await self._pending(call)
        earlier = await self._catalogue.scan(_comparison.read_set, sides[0], before)
        later = await self._catalogue.scan(_comparison.read_set, sides[1], after)
        answer = await asyncio.to_thread(_comparison.comparison_of, by or None, earlier, later, pending)
        answer["ignored_parameters"] = ignored_in(call)
        return json_response(answer)

    @override
    async def list_failures(
        self,
        call: Call,
        *,
        time_zone: str,
        new_since: datetime | None,
        limit: int,
        **filters: Unpack[ListFilters],
    ) -> JsonResponse[wire.FailureList]:
        wanted, zone, since = wanted_by(call, filters), zone_named(time_zone), clock.from_optional(new_since)
        pending = await self._pending(call)
        counts = await self._catalogue.scan(read_failures, wanted, limit, since)
        answer = await asyncio.to_thread(failure_list, counts, zone, pending)
        answer["ignored_parameters"] = ignored_in(call)
        return json_response(answer)

    @override
    async def find_steps(
        self,
        call: Call,
        *,
        kind: str | None,
        step_name: str | None,
        step_status: str | None,
        min_duration_ms: int | None,
        sort: StepOrder,
        limit: int,
        cursor: str | None,
        **filters: Unpack[ListFilters],
    ) -> JsonResponse[wire.FoundStepPage]:
        wanted = wanted_by(call, filters)
        name = step_name[:MAX_NAME_CHARACTERS] if step_name else None
        if name:
            wanted = replace(wanted, choices=[*wanted.choices, step_labels(name)])
        context = (wanted.tenant, "steps", wanted.whole, sort)
        after = self._cursors.position(cursor, context)
        pending = await self._pending(call, wait=cursor is None)
        steps = StepFilter(kind, name, step_status, min_duration_ms)
        found = await self._catalogue.scan(steps_in, wanted, steps, sort, after, limit)
        shown = await asyncio.to_thread(_found_steps, found[:limit])
        last = found[len(shown) - 1].position if len(found) > len(shown) else None
        return json_response(
            {
                "steps": shown,
                "next_cursor": self._cursors.of(last, context),
                "pending": pending,
                "ignored_parameters": ignored_in(call),
            }
        )

    @override
    async def list_conversations(
        self, call: Call, *, limit: int, cursor: str | None, **filters: Unpack[ListFilters]
    ) -> JsonResponse[wire.ConversationPage]:
        wanted = wanted_by(call, filters)
        context = (wanted.tenant, "conversations", wanted.whole)
        after = self._cursors.position(cursor, context)
        pending = await self._pending(call, wait=cursor is None)
        found, last = await self._catalogue.scan(_conversations.conversations_in, wanted, after, limit)
        summaries = await asyncio.to_thread(lambda: list(map(_conversations.conversation_summary, found)))
        return json_response(
            {
                "conversations": summaries,
                "next_cursor": self._cursors.of(last, context),
                "pending": pending,
                "ignored_parameters": ignored_in(call),
            }
        )

    @override
    async def get_conversation(
        self, call: Call, *, id: str, limit: int, cursor: str | None, **filters: Unpack[ListFilters]
    ) -> JsonResponse[wire.ConversationTurns]:
        wanted = _conversations.turns_of(wanted_by(call, filters), id)
        context = (wanted.tenant, "turns", wanted.whole, id)
        page = Page(descending=False, after=self._cursors.position(cursor, context), limit=limit)
        pending = await self._pending(call, wait=cursor is None)
        every_turn = _conversations.turns_of(_conversations.unfiltered(wanted), id)
        sums = (await self._catalogue.scan(sums_of, every_turn)).get(())
        if sums is None:
            raise not_found("conversation", id)
        rows = await self._catalogue.scan(page_in, wanted, page)
        reader = _conversations.TurnReader(self._ledger, self._views, wanted.tenant)
        turns: list[wire.ConversationTurn] = []
        while len(turns) < min(len(rows), limit) and not reader.has_read_enough:
            turns.append(await reader.turn(rows[len(turns)]))
        last = rows[len(turns) - 1].position if len(rows) > len(turns) else None
        return json_response(
            {
                "id": id,
                "started_at": clock.format_time(sums.first_start),
                "total": added([sums]),
                "turns": turns,
                "next_cursor": self._cursors.of(last, context),
                "pending": pending,
                "ignored_parameters": ignored_in(call),
            }
        )

    @override
    async def list_scores(self, call: Call, *, api: str, id: str) -> JsonResponse[wire.ScoreList]:
        scores = await self._scoring.current(await call.find(self._ledger, api, id, None))
        return json_response({"scores": scores, "ignored_parameters": ignored_in(call)})

    @override
    async def add_score(
        self, call: Call, *, api: str, id: str, body: models.NewScore
    ) -> JsonResponse[wire.Score]:
        recording = await call.find(self._ledger, api, id, None)
        return json_response(await self._scoring.add(recording, body, call.principal.user), 201)

    @override
    async def add_langfuse_scores(self, call: Call) -> JsonResponse[wire.LangfuseScoreReceipt]:
        body = await self._langfuse_body.read(call)
        is_list = isinstance(body, list)
        sent = [models.LangfuseScore.model_validate(score) for score in (body if is_list else [body])]
        faults = [(score, _langfuse.fault_of(score)) for score in sent]
        errors = [_langfuse.rejection(score.id, fault) for score, fault in faults if fault]
        if errors and not is_list:
            raise Problem(400, "invalid_body", errors[0].get("message", ""))
        await _langfuse.store(self._scoring, call, [score for score, fault in faults if not fault])
        if errors:
            return json_response(
                {"accepted": len(sent) - len(errors), "rejected": len(errors), "errors": errors}
            )
        return json_response({"message": "Accepted"} if is_list else {"id": sent[0].id or ""})

    @override
    async def ingest_langfuse_scores(
        self, call: Call, *, body: models.LangfuseBatch
    ) -> JsonResponse[wire.LangfuseBatchReceipt]:
        faults = [(event, _langfuse.fault_of_event(event)) for event in body.batch]
        await _langfuse.store(self._scoring, call, [event.body for event, fault in faults if not fault])
        return json_response(
            {
                "successes": [{"id": event.id, "status": 201} for event, fault in faults if not fault],
                "errors": [_langfuse.rejection(event.id, fault) for event, fault in faults if fault],
            }
        )


def _values(counted: CountedName) -> wire.AttributeValues:
    return {
        "name": counted.name,
        "count": counted.rows,
        "distinct": counted.distinct,
        "values": [{"value": value, "count": count} for value, count in counted.values],
    }


def _found_steps(found: Sequence[ListedStep]) -> list[wire.FoundStep]:
    """Each repeats its run's row, so the page ends early once those are large."""
    rows: dict[tuple[int, int], tuple[wire.RecordingRow, int]] = {}
    shown, room = [], MAX_PAGE_BYTES
    for each in found:
        run = each.position[1:3]
        if run not in rows:
            row = listed_row(each.row)
            rows[run] = row, len(jsontext.dumps(row))
        row, size = rows[run]
        shown.append(_found_step(each.step, row))
        room -= size
        if room < 0:
            break
    return shown


def _found_step(step: StepEntry, row: wire.RecordingRow) -> wire.FoundStep:
    return {
        "recording": row,
        "index": step.number,
        "sequence": step.sequence,
        "kind": step.kind,
        "name": step.name,
        "status": step.status,
        "started_at": clock.format_time(step.started),
        "duration_ms": step.duration,
        "model": step.model,
        "tokens_in": None if step.tokens_in is None else round(step.tokens_in),
        "tokens_out": None if step.tokens_out is None else round(step.tokens_out),
        "cost_usd": None if step.cost is None else money.to_dollars(round(step.cost)),
        "estimated_cost_usd": None if step.estimate is None else money.to_dollars(round(step.estimate)),
        "error": step.error,
    }
