"""Finds how many of a file's first events a stream holds already, and never guesses."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache

from replay_contracts.base import Event
from replay_impl.base import jsontext
from replay_impl.base.problems import brief
from replay_impl.ledger import Ledger, Stream
from replay_impl.recording._older_shapes import in_todays_shape
from replay_impl.recording.files import FileProblem
from replay_impl.recording.spool import Spool
from replay_impl.recording.vocabulary import Vocabulary

# Only a long run of equal events gives more, and following them all would take quadratic time.
MAX_CANDIDATES = 16


class Repeats(Enum):
    """What to do with a file's first events, if they look like stored ones."""

    ASK = auto()
    """Skip them where they certainly are the stored ones, and otherwise stop."""
    APPEND = auto()
    SKIP = auto()


@dataclass
class _Candidate:
    """The file's first `length` events equal the stored ones from `start` on."""

    start: int
    length: int = 0
    certain: bool = False


class OverlapSearch:
    def __init__(self, vocabulary: Vocabulary, spool: Spool, group: str) -> None:
        self._vocabulary = vocabulary
        self._count = spool.count(group)
        self._at = lru_cache(2 * MAX_CANDIDATES)(lambda index: spool.event(group, index))
        self._open: list[_Candidate] = []
        self._longest: _Candidate | None = None
        """Of those that reach the file's end, or that there was no room to follow."""

    async def stored_already(self, ledger: Ledger, head: Stream, repeats: Repeats) -> int:
        name = brief(str(head.key), 220)
        async for part in ledger.scan(head):
            for sequence, stored in zip(part.sequences, part.payloads, strict=True):
                self._advance(sequence, in_todays_shape(head.key.api, stored), name)
                if self._longest and self._longest.certain:
                    return self._longest.length
        candidates = [*self._open, self._longest] if self._longest else self._open
        if not candidates:
            return 0
        best = max(candidates, key=lambda candidate: (candidate.certain, candidate.length))
        if best.certain or repeats is Repeats.SKIP:
            return best.length
        what = "event equals event" if best.length == 1 else f"{best.length:,} events equal those from event"
        raise FileProblem(
            f"the file's first {what} {best.start} of {name}, and no id says whether that is a repeat; "
            "pass --append to store all of the file, or --skip-repeats to leave out what is equal",
            self._at(0)[0],
        )

    def _advance(self, sequence: int, stored: bytes, name: str) -> None:
        if not any(candidate.certain for candidate in self._open):
            self._open.append(_Candidate(sequence))
        still_open: list[_Candidate] = []
        for candidate in self._open:
            line, event = self._at(candidate.length)
            if not self._is_same(event, stored):
                if candidate.certain or (candidate.start == 1 and candidate.length):
                    cure = "import it under another id with --id, or add all of it with --append"
                    raise FileProblem(f"it differs from event {sequence} of {name}; {cure}", line)
                continue
            candidate.length += 1
            candidate.certain = candidate.certain or self._settles(candidate, event)
            if candidate.length < self._count and (candidate.certain or len(still_open) < MAX_CANDIDATES):
                still_open.append(candidate)
            elif candidate.certain or not self._longest or candidate.length > self._longest.length:
                self._longest = candidate
        self._open = [candidate for candidate in still_open if candidate.certain][:1] or still_open

    def _is_same(self, event: Event, stored: bytes) -> bool:
        if not self._vocabulary.is_stored_as(event, stored):
            return False
        own_id = self._vocabulary.event_id(event.value)
        return own_id is None or own_id == self._vocabulary.event_id(jsontext.parse(stored))

    def _settles(self, candidate: _Candidate, event: Event) -> bool:
        """An id does. So does a file that begins as the stream does, with events that are not all alike."""
        if self._vocabulary.event_id(event.value) is not None:
            return True
        return candidate.start == 1 and event.value != self._at(0)[1].value
