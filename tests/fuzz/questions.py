"""Targets for questions across runs: filters, cursors, scores, failures and what a diff ignores."""

import json
import re
import warnings
from contextlib import suppress
from types import SimpleNamespace

import uvloop

from replay_contracts import models
from replay_impl.apis.questions import _langfuse
from replay_impl.apis.questions._scoring import Scoring
from replay_impl.apis.recordings._asking import Cursors
from replay_impl.apis.recordings.filters import filter_of, kind_named
from replay_impl.apis.steps._ignoring import IGNORED, Ignoring
from replay_impl.base import jsontext
from replay_impl.base.problems import Problem
from replay_impl.ledger import StreamKey
from replay_impl.ledger.index.model import ATTRIBUTE, Label
from replay_impl.neutral._attributes import attributes_in, within_limits
from replay_impl.neutral.indexing._causes import pattern_of
from replay_impl.neutral.indexing._scores import score_entry
from replay_impl.recording.schemas import SchemaCheck, component
from replay_impl.settings import Settings
from tests.fuzz.choices import Choices, edited, spliced
from tests.support.traces import TRACE

SETTINGS = Settings()
CURSORS = Cursors(b"k" * 32, "question cursor")


def _filter(**given):
    unused = {"q": None, "apis": None, "statuses": None, "times": (None, None), "labels": {}}
    return filter_of("tenant", None, unit="run", **unused, **given)


def question_filters(data):
    """Any text is a filter or is refused. Each attribute that a row shows is found by its filter."""
    text = data.decode(errors="replace")
    with suppress(Problem):
        _filter(attributes=text.split("&"), scores=text.split("&"))
    name, _, value = text.partition("=")
    metadata = {name: value, value: [name, 1.5], "in": {name: {value: True}}}
    pairs, _ = within_limits(attributes_in(metadata))
    assert pairs
    for name, value in pairs:
        assert _filter(attributes=[f"{name}={value}"]).choices == [[Label(ATTRIBUTE + name, value)]]
        assert kind_named(f"attribute.{name}") == ATTRIBUTE + name


def question_cursors(data):
    """A cursor gives back its place, and only unchanged and for its own question."""
    position, context = [int.from_bytes(data[:7]), len(data) / 3], ["steps", data.decode(errors="replace")]
    good = CURSORS.of(position, context)
    assert list(CURSORS.position(good, context)) == position
    changed = spliced(good.encode(), data).decode(errors="replace")
    for cursor, asked in ((changed, context), (good, ["steps", f"{context[1]} "])):
        with suppress(Problem):
            CURSORS.position(cursor, asked)
            assert (cursor, asked) == (good, context)


SCORE = {"id": "s", "traceId": TRACE, "observationId": "1" * 16, "name": "good", "value": 1, "comment": "So"}
BATCH = {
    "batch": [{"id": "e", "type": "score-create", "body": SCORE | {"value": each}} for each in (1, "no")]
}
BATCH_CHECK = SchemaCheck(component("LangfuseBatch"))


async def _taken(_append):
    pass


class _KeptScoring(Scoring):
    async def store(self, scores, owner):
        self.stored = await super().store(scores, owner)


def langfuse_scores(data):
    """A score that is not rejected is stored, since it would fail all of its batch. A filter finds it."""
    batch = edited(BATCH, Choices(data))
    try:
        if BATCH_CHECK.violation(jsontext.parse(json.dumps(batch).encode(), 50)):
            return
    except jsontext.InvalidJson:
        return
    events = models.LangfuseBatch.model_validate(batch).batch
    sound = [event.body for event in events if _langfuse.fault_of_event(event) is None]
    scoring = _KeptScoring(SimpleNamespace(ledger=SimpleNamespace(append=_taken), settings=SETTINGS), None)
    call = SimpleNamespace(key=lambda *named: StreamKey("", *named), principal=SimpleNamespace(user="ada"))
    uvloop.run(_langfuse.store(scoring, call, sound))
    assert len(scoring.stored) == len(sound)
    for score in scoring.stored:
        entry = score_entry(score, StreamKey("", "traces", TRACE))
        [(name, values)] = _filter(scores=[f"{entry.name}={entry.label or score['value']}"]).scores
        assert name == entry.name
        assert (entry.label or entry.value) in values


def failure_patterns(data):
    """Messages that differ only in their digits, or after their first line, are one failure."""
    message = data.decode(errors="replace")
    pattern = pattern_of(message)
    assert pattern == pattern_of(re.sub("[0-9]", "42", message) + "\nand more")
    assert not re.search("[0-9\n]", pattern)


def ignored_patterns(data):
    """A pattern, a line break and a text. A diff ignores what `re` matches, as a play does."""
    pattern, _, text = data.decode(errors="replace").partition("\n")
    pattern, text = pattern[:30], text[:10]  # `re` has no time limit.
    with suppress(Problem), warnings.catch_warnings(action="ignore"):
        left = Ignoring([pattern]).without(text)
        assert len(left) <= len(text)
        # The libraries differ in POSIX classes, fuzzy matches, flags and their tables of characters.
        if (
            (pattern + text).isascii()
            and (pattern + text).isprintable()
            and not re.search(r"\[:|\{\D|\(\?", pattern)
        ):
            assert left == re.sub(pattern, lambda found: IGNORED if found[0] else "", text)


SEEDS = {
    question_filters: [b"env=production", b" a.b= c=d &helpful=1e0", b"\0=" + b"\xc3\xa9" * 300],
    question_cursors: [b"", b"\x00\x09\x01b"],
    langfuse_scores: [b"", bytes(range(30))],
    failure_patterns: [b"KeyError: 'a1' isn't in \"b\" at http://h:80/p?q=1, req_Ab3 a@b.c 1,000\nmore"],
    ignored_patterns: [b"req-\\d{2,4}|[a-c]+$\nreq-12 ab", b"(a|b)*?\\1\\b\nabb a"],
}
