"""Rows of the index as the contract spells them."""

from collections.abc import Iterable

from replay_contracts import wire
from replay_impl.base import clock, jsontext
from replay_impl.ledger.index.model import Listed, Passage
from replay_impl.neutral._attributes import TAG
from replay_impl.neutral.indexing._causes import FailureCause
from replay_impl.neutral.indexing.entries import Summary, decode
from replay_impl.neutral.indexing.snippets import Snippets
from replay_impl.neutral.totals import ModelUsage, Unit, totals_of
from replay_impl.neutral.translation import Overview

UNREADABLE = "Its row in the index cannot be read; `replay reindex` makes it again."


def summary_of(listed: Listed) -> Summary:
    summary = decode(listed.summary)
    if summary is None:
        totals = totals_of(Overview(listed.id, listed.started, "pending"), [])
        return Summary(totals, incomplete=UNREADABLE)
    return summary


def row_of(api: str, name: str, summary: Summary, scores: bytes | None = None) -> wire.RecordingRow:
    unit, error, gist = summary.unit, summary.unit.first_error, summary.gist
    row: wire.RecordingRow = {
        "api": api,
        "id": name,
        "run": unit.run,
        "name": unit.name,
        "status": unit.status,
        "started_at": clock.format_time(unit.started),
        "ended_at": None if unit.ended is None else clock.format_time(unit.ended),
        "duration_ms": unit.duration_ms,
        "first_sequence": unit.first_sequence,
        "tokens_in": unit.spend.tokens_in,
        "tokens_out": unit.spend.tokens_out,
        "tokens": unit.spend.tokens,
        "cost_usd": unit.spend.cost_usd,
        "estimated_cost_usd": unit.spend.estimated_cost_usd,
        "models": list(unit.models),
        "tools": list(unit.tools),
        "conversation": summary.totals.context.conversation,
        "user": summary.totals.context.user,
        "error": {"message": error.message, "sequence": error.sequence} if error else None,
        "question": gist.question,
        "answer": gist.answer,
        "attributes": _attribute_map(gist.attributes),
        "costliest_model": _costliest_model(unit),
        "unpriced_calls": unit.spend.unpriced_calls,
        "failure": _failure(gist.failure) if gist.failure else None,
        "scores": _scores(scores) if scores else [],
    }
    if gist.attributes_cut:
        row["attributes_cut"] = True
    if unit.end_is_inferred:
        row["end_inferred"] = True
    if summary.run_number:
        row["run_number"] = summary.run_number
    if summary.run_count:
        row["run_count"] = summary.run_count
    if summary.incomplete:
        row["incomplete"] = summary.incomplete
    return row


def listed_row(listed: Listed, snippets: Snippets | None = None) -> wire.RecordingRow:
    row = row_of(listed.api, listed.id, summary_of(listed), listed.scores)
    if snippets and listed.passage:
        row["hit"] = _hit(listed.passage, snippets)
    return row


def _attribute_map(attributes: Iterable[tuple[str, str]]) -> dict[str, str | list[str]]:
    values: dict[str, list[str]] = {}
    for name, value in attributes:
        values.setdefault(name, []).append(value)
    return {name: own[0] if len(own) == 1 and name != TAG else own for name, own in values.items()}


def _costliest_model(unit: Unit) -> str | None:
    def weight(used: ModelUsage) -> tuple[int, int]:
        return (used.spend.cost or 0) + (used.spend.estimate or 0), used.spend.tokens

    named = [used for used in unit.usage if used.model]
    return max(named, key=weight).model if named else None


def _failure(cause: FailureCause) -> wire.RecordingFailureCause:
    return {
        "id": cause.id,
        "title": cause.title,
        "step": cause.step,
        "error_type": cause.error_type,
        "message": cause.message,
        "step_index": cause.step_index,
    }


def _scores(joined: bytes) -> list[wire.Score]:
    try:
        scores: list[wire.Score] = jsontext.loads(b"[%b]" % joined)
        return sorted(scores, key=lambda score: clock.parse_time(score["created_at"]))
    except (ValueError, TypeError, LookupError):  # A damaged row must not break the list.
        return []


def _hit(passage: Passage, snippets: Snippets) -> wire.RecordingHit:
    parts = snippets.of(passage.text)
    return {
        "sequence": passage.sequence,
        "kind": passage.kind,
        "snippet": "".join(part.text for part in parts),
        "parts": [{"text": part.text, "match": part.is_match} for part in parts],
    }
