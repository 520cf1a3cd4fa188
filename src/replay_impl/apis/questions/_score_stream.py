"""How scores are stored: one stream for each recording, private if the recording is."""

from collections.abc import Sequence

from typing_extensions import override

from replay_contracts import wire
from replay_contracts.base import Event
from replay_impl.base.problems import EventProblem, Problem
from replay_impl.ledger import Change, Current, Listing, StreamKey, Write
from replay_impl.recording._companions import SCORES, scores_key
from replay_impl.recording.derivation import Carried, Derivation
from replay_impl.recording.vocabulary import Origin, Vocabulary

MAX_STREAM_BYTES = 4 * 1024 * 1024

Events = Sequence[Event[wire.ScoreEvent]]


def _fold(current: Current, events: Events, owner: str | None) -> Change:
    payloads = [event.data for event in events]
    if current.stream:
        return Change(payloads, current.stream.listing)
    about = {"api": events[0].value["api"], "id": events[0].value["id"]}
    return Change(payloads, Listing("open", owner=owner, sort_time=current.now, attributes=about))


def write_scores(key: StreamKey, events: Events, owner: str | None) -> Write:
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
        return write_scores(key, events, origin.principal.user if is_private else None)
