"""Judgements that senders record in a trace."""

import re

from replay_impl.apis.traces.attributes import Fields
from replay_impl.apis.traces.reading import Occurrence
from replay_impl.neutral.facts import Score, present

SCORE_EVENT = "gen_ai.evaluation.result"
_PREFIX = "gen_ai.evaluation."
_OPENINFERENCE_NAMES = {
    "name": "name",
    "score": "score.value",
    "label": "score.label",
    "explanation": "explanation",
}
_KIND_KEYS = ("openinference.span.kind", "langfuse.observation.type", "lmnr.span.type", "mlflow.spanType")
SCORE_MARKS = ("gen_ai.evaluation.name", *_KIND_KEYS)
_SCORE_NAME = re.compile(r"feedback|evaluat|(?<![a-z])(eval|score|rating|thumbs)", re.IGNORECASE)


def is_score(name: str, attributes: Fields) -> bool:
    """Whether a span judges the run, by its kind or else by its name."""
    if SCORE_MARKS[0] in attributes.values or "evaluator" in (attributes.text(*_KIND_KEYS) or "").lower():
        return True
    return _SCORE_NAME.search(name[:200]) is not None


def score_of(event: Occurrence) -> Score | None:
    if event.name != SCORE_EVENT:
        return None
    own = Fields(Fields(event.body).under(_PREFIX) | event.attributes.under(_PREFIX))
    name = own.text("name")
    if name is None:
        return None
    return Score(name, own.number("score.value"), own.text("score.label"), own.text("explanation"))


def scores_in(attributes: Fields) -> list[Fields]:
    """Those in a span's own attributes, each as the attributes of an event."""
    if not attributes or not attributes.has_prefix(_PREFIX, "evaluations.", "annotations."):
        return []
    scores = [attributes.under(_PREFIX)]
    for word in ("evaluation", "annotation"):
        for each in attributes.numbered(f"{word}s"):
            scores.append(
                present(**{new: each.raw(f"{word}.{old}") for old, new in _OPENINFERENCE_NAMES.items()})
            )
    return [Fields({_PREFIX + name: value for name, value in score.items()}) for score in scores if score]
