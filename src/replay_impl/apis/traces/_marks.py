"""What a span is beyond its kind: a judgement of the run, or an exception that is no error."""

import re
from functools import lru_cache
from typing import Literal

from replay_contracts import wire
from replay_impl.apis.traces.attributes import Fields, plain_members

_KIND_KEYS = ("openinference.span.kind", "langfuse.observation.type", "lmnr.span.type", "mlflow.spanType")
SCORE_MARKS = ("gen_ai.evaluation.name", *_KIND_KEYS)
LEVEL, LEVEL_MESSAGE = ("langfuse.observation.level", "langfuse.observation.status_message")
_SCORE_NAME = re.compile(r"feedback|evaluat|(?<![a-z])(eval|score|rating|thumbs)", re.IGNORECASE)
# Frameworks raise these to wait for a person or to pass control on, and instrumentations see an error.
_CONTROL_FLOW = re.compile(
    r"\(?(?:[\w.]{0,100}\.)?"
    r"(?:(?P<pause>(?:Graph|Node)?Interrupt|InterruptException|ApprovalRequired|CallDeferred"
    r"|WaitingForEvent|HumanFeedbackPending)"
    r"|ParentCommand|GraphBubbleUp)(?:[(:]|$)"
)


def is_score(name: str, attributes: Fields) -> bool:
    """Whether a span judges the run, by its kind or else by its name."""
    if SCORE_MARKS[0] in attributes.values or "evaluator" in (attributes.text(*_KIND_KEYS) or "").lower():
        return True
    return _is_named_as_score(name[:200])


@lru_cache(maxsize=1024)
def _is_named_as_score(name: str) -> bool:
    return _SCORE_NAME.search(name) is not None


def control_flow(span: wire.OtlpSpan, attributes: Fields) -> Literal["pause", "jump"] | None:
    """What a span that seems to have failed really did, if its exception was no error."""
    events = [event for event in span.get("events", ()) if event["name"] == "exception"]
    raised = Fields(plain_members(events[-1].get("attributes", ())) if events else None)
    for text in (
        raised.text("exception.type"),
        span.get("status", {}).get("message"),
        attributes.text(LEVEL_MESSAGE),
    ):
        found = _CONTROL_FLOW.match(text or "")
        if found:
            return "pause" if found["pause"] else "jump"
        if text and "\n\nGraphInterrupt: " in text:  # In Node, what it waits for comes before its name.
            return "pause"
    return None
