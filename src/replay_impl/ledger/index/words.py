"""How texts and queries become words. Both databases index exactly these, so they find the same."""

import re
import unicodedata
from typing import NamedTuple

MAX_WORD_CHARACTERS = 100
MAX_QUERY_CHARACTERS = 300
MAX_TERMS = 32

# Scripts with no spaces between words, and Korean, which joins particles to them.
UNSPACED = (
    "\u0e00-\u0fff"  # Thai, Lao, Tibetan
    "\u1000-\u109f\u1780-\u17ff"  # Myanmar, Khmer
    "\u1950-\u19df\u1a20-\u1aaf\u1b00-\u1b7f\ua980-\ua9df"  # Tai scripts, Balinese, Javanese
    "\u3005-\u3007\u3040-\u312f\u31f0-\u31ff"  # Kana, Bopomofo
    "\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003ffff"  # Han
    "\ua000-\ua48f\uac00-\ud7af"  # Yi, Hangul
)
_UNSPACED_RUN = re.compile(f"[{UNSPACED}]+")
# Accents, the vowel points of Hebrew and Arabic, and variation selectors: people type words without them.
_OPTIONAL_MARKS = re.compile(
    "[\u0300-\u036f\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7\u0640\u064b-\u065f\u0670"
    "\u20e3\ufe00-\ufe0f\U000e0100-\U000e01ef]"
)
_EMOJI = re.compile("[\u2600-\u27bf\u2b00-\u2bff\U0001f000-\U0001faff]")
_QUERY_PIECE = re.compile(r'["“”„]([^"“”„]*)["“”„]?(\*?)|([^\s"“”„]+)')
_ZERO_WIDTH_SPACE = "\u200b"
_DOTLESS_I = "\u0131"
_MAX_REMEMBERED_CHARACTERS = 50_000
_ASCII_FOLDING = bytes(ord(chr(code).lower() if chr(code).isalnum() else " ") for code in range(128)) * 2
_LETTERS = (
    bytes(ord("A" if chr(code).isupper() else "a" if chr(code).islower() else " ") for code in range(128)) * 2
)
_LETTER_RUN = re.compile(rb"[Aa]+")
_NAME_PART = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_MAX_JOINED_CHARACTERS = 60


def _is_in_words(character: str) -> bool:
    return unicodedata.category(character)[0] in "LNM"


def _fold_character(character: str) -> str:
    category = unicodedata.category(character)
    if category == "Cf" and character != _ZERO_WIDTH_SPACE:
        return ""
    if category == "So" and _EMOJI.match(character):
        return f" {character} "
    if not _is_in_words(character):
        return " "
    lower = unicodedata.normalize("NFKD", character).casefold().replace(_DOTLESS_I, "i")
    bare = _OPTIONAL_MARKS.sub("", unicodedata.normalize("NFKD", lower))
    return "".join(each if _is_in_words(each) else " " for each in unicodedata.normalize("NFC", bare))


class _Folding(dict[int, str]):
    """A table for `str.translate` that fills itself."""

    def __missing__(self, code: int) -> str:
        folded = _fold_character(chr(code))
        if len(self) < _MAX_REMEMBERED_CHARACTERS:
            self[code] = folded
        return folded


FOLDING = _Folding()


def fold(text: str) -> str:
    """The text in lower case and without accents, with a space for all that is no part of a word."""
    return unicodedata.normalize("NFC", unicodedata.normalize("NFC", text).translate(FOLDING))


def _pairs(run: re.Match[str]) -> str:
    """Each character with the next, and the last alone. Any stretch of the run is then a phrase."""
    characters = run[0]
    pairs = [characters[start : start + 2] for start in range(len(characters))]
    return f" {' '.join(pairs)} "


def words_of(text: str) -> list[str]:
    folded = fold(text)
    if not folded.isascii():
        folded = _UNSPACED_RUN.sub(_pairs, folded)
    return [word[:MAX_WORD_CHARACTERS] for word in folded.split()]


def joined_names(text: str) -> dict[str, list[str]]:
    """The names that are written like `ReadTimeout` or `HTTPError`, with their parts."""
    # One byte for each character, so that the places agree. This is many times quicker than one pattern.
    letters = text.encode("ascii", "replace").translate(_LETTERS)
    if b"aA" not in letters and b"AAa" not in letters:
        return {}
    names = {}
    for run in _LETTER_RUN.finditer(letters):
        shape = run[0]
        if len(shape) <= _MAX_JOINED_CHARACTERS and (b"aA" in shape or b"AAa" in shape):
            name = text[run.start() : run.end()]
            parts = _NAME_PART.findall(name)
            if len(name) >= 3 * len(parts):  # Else it is more likely a piece of a random id.
                names[name] = parts
    return names


def indexed_words(text: str) -> str:
    """The text's words with a space between them, and then the parts of each of its joined names."""
    words = None
    if text.isascii():
        pieces = text.encode().translate(_ASCII_FOLDING).split()
        if len(text) <= MAX_WORD_CHARACTERS or max(map(len, pieces), default=0) <= MAX_WORD_CHARACTERS:
            words = b" ".join(pieces).decode()
    if words is None:
        words = " ".join(words_of(text))
    for parts in joined_names(text).values():
        words += f" | {' '.join(parts).lower()}"
    return words


class Term(NamedTuple):
    """Words that must follow each other. With `is_prefix`, the last may go on."""

    words: tuple[str, ...]
    is_prefix: bool
    folded: str
    """The term as `fold` gives it, for finding it again in a text."""

    @property
    def pattern(self) -> str:
        """What the `indexed_words` of a match hold, once they have a space at each end."""
        phrase = " ".join(self.words)
        return f" {phrase}" if self.is_prefix else f" {phrase} "


def _term(text: str, is_prefix: bool) -> Term | None:
    words = words_of(text)
    if not words:
        return None
    folded = fold(text).strip()
    if _UNSPACED_RUN.match(words[-1]):
        # In the text, the run may go on after the query's last character.
        is_prefix = len(folded) < 2 or not _UNSPACED_RUN.fullmatch(folded[-2:])
        if not is_prefix:
            words.pop()
    return Term(tuple(words), is_prefix, folded)


def terms_of(query: str) -> list[Term]:
    """What a query asks for. Any text is a query, and one without words has no terms."""
    kept = query.strip()[:MAX_QUERY_CHARACTERS]
    was_cut = len(kept) < len(query.strip())
    terms: list[Term] = []
    for piece in _QUERY_PIECE.finditer(kept):
        phrase, star, word = piece.groups()
        text = word or phrase + star
        ends_in_cut = was_cut and piece.end() == len(kept)
        term = _term(text, is_prefix=text.rstrip().endswith("*") or ends_in_cut)
        if term and term not in terms:
            terms.append(term)
    return terms[:MAX_TERMS]
