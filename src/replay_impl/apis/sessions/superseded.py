"""Released names that the server no longer uses. Their old paths lead here."""

from typing import Any, get_args

from replay_contracts import wire
from replay_impl.apis.sessions.from_neutral import totals_as_session
from replay_impl.apis.sessions.skim import call_type_of
from replay_impl.apis.sessions.timeline import timeline_body
from replay_impl.ledger import Ledger, Stream
from replay_impl.neutral.view import TranslatedStream, View
from replay_impl.server.json_bodies import json_chunks
from replay_impl.server.responses import Chunks

Json = dict[str, Any]

DEFAULTS = {"severity": "info", "metadata": {}}

EVENT_TYPES: frozenset[str] = frozenset(get_args(wire.SessionEventType))
CALL_OF = {
    kind: call_type_of(kind)
    for kind in get_args(wire.SessionEventType)
    if call_type_of(kind) not in (None, kind)
}
"""For each type of response, the type of its call."""

# The `%` templates of a step.
STEP_OPENING = b'{"index":%d,"event":%b,"pairedEvent":%b,"pairDurationMs":%b'
STEP = STEP_OPENING + b"%b}"
CONTEXT_OPENING = (
    b',"context":{"eventIndex":%d,"totalEvents":%d,"cumulativeCostUsd":%r,"elapsedMs":%d,'
    b'"eventCounts":{%b},"llmHistory":['
)
AFTER_LLM_HISTORY = b'],"toolResults":['
AFTER_TOOL_RESULTS = b'],"pendingApprovals":['
CONTEXT_CLOSING = b'],"errorCount":%d,"warnings":%b}'
CONTEXT_CLOSING_WITH_ESTIMATE = b'],"errorCount":%d,"warnings":%b,"estimated_cost_usd":%r}'
CONTEXT = b"%b".join([CONTEXT_OPENING, AFTER_LLM_HISTORY, AFTER_TOOL_RESULTS, CONTEXT_CLOSING])
CONTEXT_WITH_ESTIMATE = CONTEXT.removesuffix(CONTEXT_CLOSING) + CONTEXT_CLOSING_WITH_ESTIMATE


def timeline(ledger: Ledger, stream: Stream) -> Chunks:
    return json_chunks(timeline_body(ledger, stream))


def session_totals(story: TranslatedStream) -> wire.SessionTotals:
    return totals_as_session(story.stream, View(story).totals_for_lists())
