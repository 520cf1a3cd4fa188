"""The scores of the Langfuse SDKs, which send them apart from their traces."""

import re
from collections.abc import Iterable

from replay_contracts import models, wire
from replay_impl.apis.questions._scoring import TRACES, Scoring
from replay_impl.base import clock
from replay_impl.ledger import StreamKey
from replay_impl.neutral.indexing._scores import MAX_LABEL_CHARACTERS, MAX_NAME_CHARACTERS
from replay_impl.server.call import Call

MAX_COMMENT_CHARACTERS = 4000
_TRACE_ID = re.compile("[0-9a-f]{32}")
_SPAN_ID = re.compile("[0-9a-f]{16}")


def fault_of(sent: models.LangfuseScore) -> str | None:
    if not _TRACE_ID.fullmatch(sent.traceId or ""):
        return "Replay scores traces and their spans, so a score needs a traceId of 32 hex digits."
    if not sent.name:
        return "A score needs a name."
    is_number = isinstance(sent.value, int | float) and abs(sent.value) < 1e300
    if not is_number and not (isinstance(sent.value, str) and sent.value):
        return "A score's value is a number or a text."
    return None


def fault_of_event(event: models.LangfuseEvent) -> str | None:
    if event.type != "score-create":
        return (
            "Replay takes only scores here. Traces come by OTLP, which Langfuse's SDKs send since version 3."
        )
    return fault_of(event.body)


def rejection(name: str | None, fault: str) -> wire.LangfuseOutcome:
    return {"id": name or "", "status": 400, "message": fault}


async def store(scoring: Scoring, call: Call, sound: Iterable[models.LangfuseScore]) -> None:
    scores: dict[StreamKey, list[wire.Score]] = {}
    for sent in sound:
        scores.setdefault(call.key(TRACES, sent.traceId or ""), []).append(_score(sent, call.principal.user))
    await scoring.store(scores, owner=None)


def _score(sent: models.LangfuseScore, author: str) -> wire.Score:
    name = (sent.name or "")[:MAX_NAME_CHARACTERS].replace("=", "_")
    score: wire.Score = {"name": name, "author": author, "created_at": clock.format_time(clock.now())}
    if isinstance(sent.value, str):
        score["label"] = sent.value[:MAX_LABEL_CHARACTERS]
    elif isinstance(sent.value, int | float):
        score["value"] = float(sent.value)
    if sent.comment:
        score["comment"] = sent.comment[:MAX_COMMENT_CHARACTERS]
    if sent.observationId and _SPAN_ID.fullmatch(sent.observationId):
        score["span_id"] = sent.observationId
    return score
