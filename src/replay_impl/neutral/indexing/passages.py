"""A recording's texts as passages of bounded length, kept up to date as facts come and go."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from replay_impl.ledger.index._bundles import passage_of
from replay_impl.ledger.index.model import Passage
from replay_impl.ledger.index.words import MAX_QUERY_CHARACTERS, MAX_WORD_CHARACTERS
from replay_impl.neutral import facts
from replay_impl.neutral.facts import PlacedFact
from replay_impl.neutral.fold import Fold
from replay_impl.neutral.texts import texts_of
from replay_impl.neutral.totals import Unit

STEP_CHARACTERS = 3600
# Each passage runs this far into the next, so that any phrase lies whole in one of them.
OVERLAP_CHARACTERS = MAX_QUERY_CHARACTERS + MAX_WORD_CHARACTERS
_SEPARATOR = re.compile(r"[\s!-/:-@\[-`{-~\u3001\u3002\uff0c]")

# Which passage a hit shows: the row itself shows the heading, so that comes last.
ERROR, CONTENT, NAME, HEADING = range(4)
_RANKS = {"error": ERROR, "name": NAME}
# A prompt often holds documents that the run has already read. From this length on, they are left out.
_MIN_REPEATED_CHARACTERS = 300


def pieces_of(text: str) -> Iterator[str]:
    """When a text grows at its end, only its last pieces change."""
    if len(text) <= STEP_CHARACTERS:
        yield text
        return
    for start in range(0, max(len(text) - OVERLAP_CHARACTERS, 1), STEP_CHARACTERS):
        first = _between_words(text, start) if start else 0
        yield text[first : _between_words(text, start + STEP_CHARACTERS + OVERLAP_CHARACTERS)]


def _between_words(text: str, position: int) -> int:
    found = _SEPARATOR.search(text, position, position + MAX_WORD_CHARACTERS)
    if found:
        return found.start()
    return len(text) if position + MAX_WORD_CHARACTERS >= len(text) else position


class PassageFold(Fold):
    """Each text once for each run, where it first appears."""

    def __init__(self) -> None:
        super().__init__()
        self.passages: dict[int, Passage] = {}
        self.changed: dict[int, None] = {}
        """The keys that came or went, until the caller takes them out."""
        self._runs: list[str] = []
        self._seen: dict[tuple[int, bool, str], None] = {}
        self._calls: dict[str, facts.Place] = {}
        self._headings: dict[int, Passage] = {}

    def add(self, placed: PlacedFact) -> None:
        if isinstance(placed.fact, facts.RunBegan):
            self.journal.append(self._runs, placed.fact.key)
        part = max(len(self._runs), 1)
        for text in texts_of([self._to_index(placed)]):
            rank = _RANKS.get(text.kind, CONTENT)
            for stretch in self._unseen(part, rank == ERROR, text.text):
                for piece in pieces_of(stretch):
                    passage = passage_of(rank, part, text.sequence, text.kind, piece)
                    if passage.key not in self.passages:
                        self._put(passage)
                        self.journal.on_undo(partial(_drop, self.passages, self.changed, passage.key))

    def _unseen(self, part: int, is_error: bool, text: str) -> list[str]:
        """The stretches of the text between the long paragraphs that the run has had already."""
        if not self._is_first((part, is_error, text)):
            return []
        if "\n\n" not in text:
            return [text]
        stretches: list[list[str]] = [[]]
        for paragraph in text.split("\n\n"):
            if len(paragraph) < _MIN_REPEATED_CHARACTERS or self._is_first((part, is_error, paragraph)):
                stretches[-1].append(paragraph)
            else:
                stretches.append([])
        return ["\n\n".join(stretch) for stretch in stretches if any(stretch)]

    def _is_first(self, identity: tuple[int, bool, str]) -> bool:
        if identity in self._seen:
            return False
        self.journal.put(self._seen, identity, None)
        return True

    def _to_index(self, placed: PlacedFact) -> PlacedFact:
        place, fact = placed
        if isinstance(fact, facts.CallBegan) and fact.kind == "model":
            self.journal.put(self._calls, fact.key, place)
            if "input" in fact.inferred:  # It was rebuilt from other facts, perhaps those of an earlier run.
                return PlacedFact(place, replace(fact, input=None))
        if isinstance(fact, facts.Progress):
            # At its latest delta, every passage of a growing message would change with each event.
            return PlacedFact(self._calls.get(fact.key, place), fact)
        return placed

    def set_heading(
        self, part: int, stream_id: str, unit: Unit | None, other_ids: Iterable[str | None] = ()
    ) -> None:
        """Lets a row be found by its name, its ids and its models.

        A thread is named after its first message, whose words must not find every later run.
        """
        if part in self._headings:
            _drop(self.passages, self.changed, self._headings.pop(part).key)
        if unit:
            names = dict.fromkeys(
                [stream_id, unit.run, unit.name if part == 1 else None, *unit.models, *other_ids]
            )
            text = " · ".join(name for name in names if name)[:STEP_CHARACTERS]
            self._headings[part] = passage_of(HEADING, part, unit.first_sequence, "name", text)
            self._put(self._headings[part])

    def _put(self, passage: Passage) -> None:
        self.passages[passage.key] = passage
        self.changed[passage.key] = None


def _drop(passages: dict[int, Passage], changed: dict[int, None], key: int) -> None:
    """No method, since a journal that referred to its fold would leave both to the garbage collector."""
    passages.pop(key, None)
    changed[key] = None
