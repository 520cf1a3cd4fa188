"""Says how a request that matches nothing differs from the recorded call that it is nearest to."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, zip_longest
from typing import Literal

from replay_impl.base.problems import brief
from replay_impl.playback._gaps import sender_of
from replay_impl.playback._items import Item, Items, Question
from replay_impl.playback._matching import Mismatch, mismatches_beside_items
from replay_impl.playback._script import Script, ScriptedCall
from replay_impl.playback._tolerance import Bindings, Value, replaced
from replay_impl.recording.masks import MASKED

MAX_DIFFERENCES = 5
MAX_NEAR_CALLS = 50
COMPARED_CHARACTERS = 2000
MAX_MARKED_CHARACTERS = 2000
MAX_REPORTED_CHARACTERS = 100_000
PYDANTIC_AI_HINT = (
    "pydantic-ai adds a system block on Anthropic's wire that its span does not hold. "
    "If that is all that differs, pass --allow system."
)


@dataclass(frozen=True)
class ItemDifference:
    item: str
    expected: str
    actual: str
    marked: str


@dataclass(frozen=True)
class Divergence:
    kind: Literal["changed", "extra", "unused", "pinned", "unplayable", "live"]
    summary: str
    recording: str | None = None
    step: int | None = None
    differences: list[ItemDifference] = field(default_factory=list)
    hints: list[str] = field(default_factory=list)

    def lines(self) -> list[str]:
        marked = [f"    {each.item}: {each.marked}" for each in self.differences]
        return [self.summary, *marked, *(f"    {hint}" for hint in self.hints)]


def difference_of(mismatch: Mismatch) -> ItemDifference:
    # The diff's libraries are loaded only by a play that diverges.
    from replay_impl.apis.steps.differences import marked_words, word_differences

    marked = marked_words(word_differences(mismatch.expected, mismatch.actual))
    expected, actual = (brief(text, MAX_REPORTED_CHARACTERS) for text in (mismatch.expected, mismatch.actual))
    return ItemDifference(mismatch.what, expected, actual, brief(marked, MAX_MARKED_CHARACTERS))


class Explainer:
    def __init__(self, script: Script, bindings: Bindings) -> None:
        self._script = script
        self._tolerance = script.tolerance
        self._bindings = bindings

    def nearest(
        self, versions: Sequence[Question], calls: Iterable[ScriptedCall]
    ) -> tuple[ScriptedCall, Question] | None:
        """By the items that differ, then by their texts, then by recorded order."""
        from rapidfuzz.distance import Indel

        loose = self._tolerance.loose
        asked = [(question, loose(question.items)) for question in versions]
        scored = [
            (Indel.distance(loose(call.question.items), items), call, question)
            for call in calls
            for question, items in asked
            if _is_of_one_sort(call.question, question)
        ]
        least = min((distance for distance, _, _ in scored), default=0)
        nearest = [(call, question) for distance, call, question in scored if distance == least]

        def distance_of_texts(pair: tuple[ScriptedCall, Question]) -> int:
            mismatches = islice(self._mismatches(pair[0].question, pair[1]), MAX_DIFFERENCES)
            cut = COMPARED_CHARACTERS
            return sum(Indel.distance(each.expected[:cut], each.actual[:cut]) for each in mismatches)

        return min(nearest[:MAX_NEAR_CALLS], key=distance_of_texts, default=None)

    def explain(self, versions: Sequence[Question], calls: Sequence[ScriptedCall]) -> Divergence:
        """`calls` are all those of the models, or all those of the tools."""
        for call in calls:
            if call.is_used and any(self._is_same(call.question, question) for question in versions):
                summary = f"An extra call repeats {self._script.title(call)}, which was played already."
                return Divergence("extra", summary, call.recording.name, call.step)
        nearest = self.nearest(versions, [call for call in calls if call.is_due and not call.is_used])
        if nearest is None:
            items = versions[0].items
            last = f" It ends with {_label(items[-1])}: {brief(items[-1].text, 400)}" if items else ""
            return Divergence("extra", f"An extra call came, and no recorded one is left for it.{last}")
        call, question = nearest
        mismatches = list(islice(self._mismatches(call.question, question), MAX_DIFFERENCES + 1))
        shown = mismatches[:MAX_DIFFERENCES]
        hints = ["More differs after these."] if mismatches != shown else []
        hints += dict.fromkeys(hint for mismatch in shown for hint in self._hints(call, mismatch))
        summary = f"Diverged at {self._script.title(call)}."
        return Divergence(
            "changed", summary, call.recording.name, call.step, [*map(difference_of, shown)], hints
        )

    def _is_same(self, recorded: Question, asked: Question) -> bool:
        if self._tolerance.loose(recorded.items) != self._tolerance.loose(asked.items):
            return False
        return next(self._mismatches(recorded, asked), None) is None

    def _mismatches(self, recorded: Question, asked: Question) -> Iterator[Mismatch]:
        before, after = self._tolerance.loose(recorded.items), self._tolerance.loose(asked.items)
        for old, new in _unequal_places(before, after):
            old_item = None if old is None else recorded.items[old]
            new_item = None if new is None else asked.items[new]
            yield from self._of_items(old_item, new_item, (old if new is None else new) or 0)
        conflict = (
            self._bindings.conflict(self._bindings.pairs(recorded.items, asked.items))
            if before == after
            else None
        )
        if conflict:
            due, found = conflict
            place = max(place for place, item in enumerate(asked.items) if found in item.text)
            yield Mismatch(f"{_label(asked.items[place], place)}, a UUID", due, found)
        yield from mismatches_beside_items(recorded, asked, self._tolerance)

    def _of_items(self, old: Item | None, new: Item | None, place: int) -> Iterator[Mismatch]:
        if old and new and _kind_and_name(old) == _kind_and_name(new):
            yield Mismatch(_label(new, place), self._in_this_play(old, new), new.text, _allowance(new))
            return
        if old:
            yield Mismatch(f"{_label(old, place)}, missing", old.text, "", _allowance(old))
        if new:
            yield Mismatch(f"{_label(new, place)}, added", "", new.text, _allowance(new))

    def _in_this_play(self, old: Item, new: Item) -> str:
        """The recorded text with this play's times and UUIDs, so that they are not marked as changed."""
        before, after = self._tolerance.blanked(old).values, self._tolerance.blanked(new).values
        in_place = dict(zip(before, after, strict=True)) if len(before) == len(after) else {}

        def new_text(value: Value) -> str:
            return self._bindings.expected(value) or in_place.get(value, value).text

        return replaced(old.text, before, new_text)

    def _hints(self, call: ScriptedCall, mismatch: Mismatch) -> Iterator[str]:
        is_of_pydantic_ai = "pydantic-ai" in sender_of(call) and call.began.provider == "anthropic"
        if mismatch.allowance == "system" and is_of_pydantic_ai:
            yield PYDANTIC_AI_HINT
        elif mismatch.allowance:
            yield f"If that change is meant, pass --allow {mismatch.allowance}."
        if mismatch.expected.count(MASKED) > mismatch.actual.count(MASKED):
            yield "The recording was masked. Set REPLAY_MASK as it was on the server."


def _kind_and_name(item: Item) -> tuple[str, str]:
    return item.kind, item.name


def _unequal_places(before: Items, after: Items) -> Iterator[tuple[int | None, int | None]]:
    from replay_impl.apis.steps.differences import blocks

    if list(map(_kind_and_name, before)) == list(map(_kind_and_name, after)):
        yield from ((place, place) for place, item in enumerate(before) if item != after[place])
        return
    for block in blocks(before, after, in_place=True):
        if not block.is_same:
            yield from zip_longest(block.before, block.after)


def _is_of_one_sort(recorded: Question, asked: Question) -> bool:
    """A chat is never near an embedding, nor one tool near another."""
    return _sort_of(recorded) == _sort_of(asked)


def _sort_of(question: Question) -> tuple[str, str] | None:
    first = question.items[0] if question.items else None
    return (first.kind, first.name) if first and first.kind in ("input", "arguments") else None


def _allowance(item: Item) -> str | None:
    return "system" if item.kind == "system" else None


def _label(item: Item, place: int | None = None) -> str:
    names = {
        "system": "system prompt",
        "user": "user message",
        "assistant": "assistant message",
        "input": "input",
    }
    name = names.get(item.kind) or f"{item.kind} of {item.name or 'a tool'}"
    return name if place is None or item.kind == "arguments" else f"item {place + 1}, {name}"
