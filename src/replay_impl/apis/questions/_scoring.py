"""Reads and adds a recording's scores. They are a stream of their own, private if the recording is."""

import asyncio
from collections.abc import Iterable, Mapping, Sequence

from typing_extensions import override

from replay_contracts import models, wire
from replay_contracts.base import Event
from replay_impl.base import clock, jsontext
from replay_impl.base.problems import EventProblem, Problem, not_found
from replay_impl.ledger import Append, Change, Current, Listing, Stream, StreamKey, Write
from replay_impl.neutral.cache import TranslationCache
from replay_impl.neutral.indexing._scores import current_scores, event_in, scores_among
from replay_impl.neutral.outline import Outline
from replay_impl.neutral.view import TranslatedStream, View
from replay_impl.recording._companions import SCORES, scores_key, scores_of
from replay_impl.recording.derivation import Carried, Derivation
from replay_impl.recording.events import admit
from replay_impl.recording.vocabulary import Origin, Vocabulary
from replay_impl.services import Services

MAX_STREAM_BYTES = 4 * 1024 * 1024

Events = Sequence[Event[wire.ScoreEvent]]
TRACES = "traces"
MAX_STEP_NAME = 200


def _fold(current: Current, events: Events, owner: str | None) -> Change:
    payloads = [event.data for event in events]
    if current.stream:
        return Change(payloads, current.stream.listing)
    about = {"api": events[0].value["api"], "id": events[0].value["id"]}
    return Change(payloads, Listing("open", owner=owner, sort_time=current.now, attributes=about))


def _write_scores(key: StreamKey, events: Events, owner: str | None) -> Write:
    def plan(current: Current) -> Change:
        size = (current.stream.size if current.stream else 0) + sum(len(event.data) for event in events)
        if size > MAX_STREAM_BYTES:
            detail = f"One recording's scores may take {MAX_STREAM_BYTES} bytes, and {key} is full."
            raise Problem(409, "too_many_scores", detail)
        return _fold(current, events, owner)

    return Write(key, plan)


class ScoreDerivation(Derivation[wire.ScoreEvent]):
    api = SCORES
    carries_owner = True

    @override
    def fold(self, key: StreamKey, current: Current, events: Events, carried: Carried) -> Change:
        return _fold(current, events, carried.owner)


class ScoreStreams(Vocabulary[wire.ScoreEvent]):
    api = SCORES
    union = "ScoreStreamEvent"
    spans_streams = True
    derivations = (ScoreDerivation(),)

    @override
    def stream_id(self, value: wire.ScoreEvent) -> str:
        return scores_key(StreamKey("", value["api"], value["id"])).id

    @override
    def write(self, key: StreamKey, events: Events, origin: Origin) -> Write:
        """An import cannot see who owns a thread, so its scores are as private as an imported thread."""
        for index, event in enumerate(events):
            if self.stream_id(event.value) != key.id:
                raise EventProblem(index, "id", "a score is stored under its recording's id; leave out --id")
        is_private = any(event.value["api"] == "threads" for event in events)
        return _write_scores(key, events, origin.principal.user if is_private else None)


class OutlineView(View):
    def __init__(self, story: TranslatedStream) -> None:
        self.outline = Outline()
        super().__init__(story)

    @override
    def update(self, story: TranslatedStream, unchanged: int) -> None:
        super().update(story, unchanged)
        self.outline.follow(story.facts, unchanged, horizon=story.horizon)


class Scoring:
    def __init__(self, services: Services, views: TranslationCache) -> None:
        self._ledger = services.ledger
        self._settings = services.settings
        self._views = views

    async def current(self, recording: Stream) -> list[wire.Score]:
        scores: list[wire.Score] = []
        if stream := await scores_of(self._ledger, recording):
            async for records in self._ledger.records(stream):
                scores += [event_in(record)["score"] for record in records]
        scores = list(current_scores(scores).values())
        needs_steps = recording.key.api == TRACES or any("sequence" in score for score in scores)
        if needs_steps and recording.size <= self._settings.max_view_bytes:
            async with self._views.current(recording, OutlineView) as view:
                scores += await asyncio.to_thread(_sent_scores, view.outline, recording.key.api)
                await asyncio.to_thread(_number_steps, scores, view.outline)
        return sorted(scores, key=lambda score: clock.parse_time(score["created_at"]))

    async def add(self, recording: Stream, new: models.NewScore, author: str) -> wire.Score:
        if new.value is None and new.label is None:
            raise Problem(400, "invalid_body", "A score needs a `value` or a `label`.")
        score: wire.Score = {"name": new.name, "author": author, "created_at": clock.format_time(clock.now())}
        if new.value is not None:
            score["value"] = new.value
        if new.label is not None:
            score["label"] = new.label
        if new.comment:
            score["comment"] = new.comment
        if new.step is not None or new.run is not None:
            async with self._views.current(recording, OutlineView) as view:
                _aim(score, view.outline, recording.key, new)
        [stored] = await self.store({recording.key: [score]}, recording.listing.owner)
        now = await self._ledger.get(recording.key)
        if now is None or now.uid != recording.uid:  # It was deleted meanwhile, and its scores must follow.
            if orphan := await scores_of(self._ledger, recording):
                await self._ledger.delete(orphan, author)
            raise not_found("recording", str(recording.key))
        if new.step is not None:
            stored["step"] = new.step
        return stored

    async def store(
        self, scores: Mapping[StreamKey, Sequence[wire.Score]], owner: str | None
    ) -> list[wire.Score]:
        """By their recordings, all or none. Returns them as they were stored, which is after any masks."""
        admitted = await asyncio.to_thread(
            lambda: {key: self._admit(key, own) for key, own in scores.items()}
        )
        writes = [_write_scores(scores_key(key), events, owner) for key, events in admitted.items()]
        if writes:
            await self._ledger.append(Append(writes, weight=sum(map(len, admitted.values()))))
        return [event.value["score"] for events in admitted.values() for event in events]

    def _admit(self, recording: StreamKey, scores: Sequence[wire.Score]) -> list[Event[wire.ScoreEvent]]:
        given: list[wire.ScoreEvent] = [
            {"type": "score", "api": recording.api, "id": recording.id, "score": score} for score in scores
        ]
        return admit(list(map(jsontext.dumps, given)), ScoreStreams().check, self._settings)


def _aim(score: wire.Score, outline: Outline, recording: StreamKey, new: models.NewScore) -> None:
    """Step numbers move as a recording grows, so the score points at what stays."""
    if new.run is not None:
        if new.run not in outline.run_numbers:
            raise not_found("run", f"{new.run} in {recording}")
        score["run"] = new.run
    if new.step is None:
        return
    if new.step >= len(outline.rows):
        raise not_found("step", f"{new.step} in {recording}")
    row = outline.rows[new.step]
    score["sequence"], score["step_name"] = row.began.place.sequence, row.name[:MAX_STEP_NAME]
    if row.run is not None:
        score["run"] = outline.runs[row.run].key
    if row.opening and recording.api == TRACES:
        score["span_id"] = row.opening.key


def _sent_scores(outline: Outline, api: str) -> Iterable[wire.Score]:
    return current_scores(scores_among(outline, api)).values()


def _number_steps(scores: Iterable[wire.Score], outline: Outline) -> None:
    by_span: dict[str | None, int] = {}
    by_event: dict[tuple[int | None, str | None], int] = {}
    for row in outline.rows:
        by_event.setdefault((row.began.place.sequence, row.name[:MAX_STEP_NAME]), row.number)
        if row.opening:
            by_span[row.opening.key] = row.number
    for score in scores:
        number = by_span.get(
            score.get("span_id"), by_event.get((score.get("sequence"), score.get("step_name")))
        )
        if number is not None:
            score["step"] = number
