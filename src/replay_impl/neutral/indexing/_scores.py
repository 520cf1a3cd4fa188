"""A recording's current scores, from its stream of scores and from its own events."""

from collections.abc import Iterable, Iterator

from replay_contracts import wire
from replay_impl.base import clock, jsontext
from replay_impl.ledger import Record, StreamKey
from replay_impl.ledger.index.model import ScoreEntry, digest, storable, target_of
from replay_impl.neutral import facts
from replay_impl.neutral.indexing._gist import shortened
from replay_impl.neutral.outline import Outline
from replay_impl.recording._older_shapes import in_todays_shape

SENDER = "sender"
"""The author of a score that came among a recording's own events."""
MAX_NAME_CHARACTERS = 100
MAX_LABEL_CHARACTERS = 200
MAX_LISTED_COMMENT = 200


def current_scores(scores: Iterable[wire.Score]) -> dict[int, wire.Score]:
    """Of those that one author gave one thing under one name, the last."""
    return {score_key(score): score for score in scores}


def score_key(score: wire.Score) -> int:
    about = score.get("span_id") or score.get("sequence")
    return digest(repr((score["author"], score["name"], score.get("run"), about)))


def event_in(record: Record) -> wire.ScoreEvent:
    event: wire.ScoreEvent = jsontext.loads(in_todays_shape("scores", record.data))
    return event


def scores_among(outline: Outline, api: str) -> Iterator[wire.Score]:
    for row in outline.rows:
        note = row.began.fact
        if row.kind == "note" and isinstance(note, facts.Note) and note.score:
            score: wire.Score = {
                "name": note.score.name.replace("=", "_"),
                "author": SENDER,
                "created_at": clock.format_time(min(max(row.began.place.time, clock.EARLIEST), clock.LATEST)),
            }
            if note.score.value is not None:
                score["value"] = note.score.value
            if note.score.label:
                score["label"] = note.score.label
            if note.score.comment:
                score["comment"] = note.score.comment
            if note.parent and api == "traces":
                score["span_id"] = note.parent.key
            yield score


def number_as_text(value: float) -> str:
    """As a filter names it: `1` and not `1.0`."""
    return repr(float(value) + 0.0).removesuffix(".0")


def score_entry(score: wire.Score, recording: StreamKey) -> ScoreEntry:
    shown = score.copy()
    shown["name"] = storable(score["name"][:MAX_NAME_CHARACTERS])
    if "label" in score:
        shown["label"] = storable(score["label"][:MAX_LABEL_CHARACTERS])
    if "comment" in score:
        shown["comment"] = shortened(score["comment"], MAX_LISTED_COMMENT)
    return ScoreEntry(
        key=score_key(score),
        target=target_of(recording),
        run=storable(score["run"]) if "run" in score else None,
        name=shown["name"],
        label=shown.get("label"),
        value=number_as_text(score["value"]) if "value" in score else None,
        created=clock.parse_time(score["created_at"]),
        shown=jsontext.dumps(shown),
    )
