"""The part of a passage that a hit shows, with the matches marked."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import chain, repeat
from typing import NamedTuple

from replay_impl.ledger.index.words import FOLDING, MAX_WORD_CHARACTERS, UNSPACED, Term, joined_names

LEAD_CHARACTERS = 60
SNIPPET_CHARACTERS = 200
MAX_MATCHES = 50
ELLIPSIS = "…"
_IN_A_WORD = f"[^ {UNSPACED}]"
_UNSPACED_CHARACTER = re.compile(f"[{UNSPACED}]")
_PIECE = re.compile(f"[{UNSPACED}]+|{_IN_A_WORD}+")


class Part(NamedTuple):
    text: str
    is_match: bool


class _Match(NamedTuple):
    start: int
    end: int
    term: int


class Snippets:
    def __init__(self, terms: Sequence[Term]) -> None:
        self._patterns = [_pattern(term) for term in terms]

    def of(self, passage: str) -> list[Part]:
        text = unicodedata.normalize("NFC", " ".join(passage.split()))
        matches = self._matches(text)
        start, end = _window(text, matches)
        parts, position = [Part(ELLIPSIS if start else "", False)], start
        for match in matches:
            if position <= match.start < end:
                parts[-1] = Part(parts[-1].text + text[position : match.start], False)
                position = min(match.end, end)
                parts += [Part(text[match.start : position], True), Part("", False)]
        rest = text[position:end] + (ELLIPSIS if end < len(text) else "")
        parts[-1] = Part(parts[-1].text + rest, False)
        return [part for part in parts if part.text]

    def _matches(self, text: str) -> list[_Match]:
        """Found in the folded text, and given as places in the text itself."""
        folded = text.translate(FOLDING)
        origins: Sequence[int] = range(len(text) + 1)
        if not text.isascii():
            each = (repeat(place, len(FOLDING[ord(character)])) for place, character in enumerate(text))
            origins = [*chain.from_iterable(each), len(text)]
        matches = []
        for number, pattern in enumerate(self._patterns):
            for found, _ in zip(pattern.finditer(folded), range(MAX_MATCHES), strict=False):
                end = max(origins[found.end()], origins[found.end() - 1] + 1)
                matches.append(_Match(origins[found.start()], end, term=number))
        return sorted(matches + self._matches_inside_names(text))

    def _matches_inside_names(self, text: str) -> list[_Match]:
        """As of `timeout` in `ReadTimeout`."""
        matches = []
        for name, parts in joined_names(text).items():
            spaced = " ".join(parts).lower()
            for number, pattern in enumerate(self._patterns):
                if found := pattern.search(spaced):
                    start, end = (
                        text.index(name) + place - spaced.count(" ", 0, place) for place in found.span()
                    )
                    matches.append(_Match(start, end, term=number))
        return matches


def _pattern(term: Term) -> re.Pattern[str]:
    pieces = _PIECE.findall(term.folded)
    pattern = ""
    for number, piece in enumerate(pieces):
        if _UNSPACED_CHARACTER.match(piece):
            pattern += re.escape(piece)
        else:
            goes_on = len(piece) >= MAX_WORD_CHARACTERS or (term.is_prefix and number == len(pieces) - 1)
            ending = f"{_IN_A_WORD}*" if goes_on else f"(?!{_IN_A_WORD})"
            pattern += f"(?<!{_IN_A_WORD}){re.escape(piece[:MAX_WORD_CHARACTERS])}{ending}"
        if number < len(pieces) - 1:
            pattern += " *"
    return re.compile(pattern)


def _window(text: str, matches: Sequence[_Match]) -> tuple[int, int]:
    """Around the first match that has the most of the terms near it, and cut at spaces if possible."""
    reach = SNIPPET_CHARACTERS - LEAD_CHARACTERS

    def terms_near(first: _Match) -> int:
        return len({match.term for match in matches if first.start <= match.start < first.start + reach})

    best = max(matches[:MAX_MATCHES], key=terms_near, default=_Match(0, 0, term=0))
    start = max(min(best.start - LEAD_CHARACTERS, len(text) - SNIPPET_CHARACTERS), 0)
    end = min(start + SNIPPET_CHARACTERS, len(text))
    if start and " " in text[start : best.start]:
        start = text.index(" ", start) + 1
    if end < len(text) and " " in text[best.end : end]:
        end = text.rindex(" ", best.end, end)
    return start, end
