"""Passages are stored many to a row, compressed together. Each row is one document of the word index."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import msgspec

from replay_impl.ledger.index.model import Bundle, Passage, digest, storable
from replay_impl.ledger.index.words import Term, indexed_words

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

LEVEL = 5
SEQUENCE_BITS, DIGEST_BITS = 24, 36
# It is no word, so no phrase runs from one passage into the next.
BETWEEN_PASSAGES = " | "
_SIFTED_TOGETHER = 32

_decode = msgspec.msgpack.Decoder(list[tuple[int, int, str, str]]).decode


def passage_of(rank: int, part: int, sequence: int, kind: str, text: str) -> Passage:
    """The key sorts by rank and then by sequence, and tells one content from another."""
    text = storable(text)
    content = digest(f"{part} {sequence} {kind} {text}") % (1 << DIGEST_BITS)
    place = rank << SEQUENCE_BITS | min(sequence, (1 << SEQUENCE_BITS) - 1)
    return Passage(place << DIGEST_BITS | content, part, sequence, kind, text)


def rank_of(passage: Passage) -> int:
    return passage.key >> (SEQUENCE_BITS + DIGEST_BITS)


def bundle_of(passages: Iterable[Passage]) -> Bundle:
    ordered = sorted(passages)
    packed = msgspec.msgpack.encode(
        [(rank_of(each), each.sequence, each.kind, each.text) for each in ordered]
    )
    words = _words(each.text for each in ordered)
    return Bundle(ordered[0].key, ordered[0].part, zstd.compress(packed, LEVEL), words)


def passages_in(
    part: int, texts: bytes, sequence: int | None = None, kind: str | None = None
) -> list[Passage]:
    """A damaged row has none. For a shared text, the sequence and the kind come from the link."""
    return [
        passage_of(rank, part, sequence or own_sequence, kind or own_kind, text)
        for rank, own_sequence, own_kind, text in unpacked(texts)
    ]


def words_in(texts: bytes) -> str:
    """SQLite stores no words, and calls this where it needs a row's again."""
    return _words(text for *_, text in unpacked(texts))


def _matches_in(
    terms: Sequence[Term], part: int, texts: bytes, sequence: int | None = None, kind: str | None = None
) -> Iterator[tuple[Passage, set[Term]]]:
    """The passages that have any of the terms, each with those."""
    rows = unpacked(texts)
    for start in range(0, len(rows), _SIFTED_TOGETHER):
        group = rows[start : start + _SIFTED_TOGETHER]
        # A row may hold a thousand short passages, whose words are found sooner many at a time.
        if not _terms_in(" ".join(text for *_, text in group), terms):
            continue
        for rank, own_sequence, own_kind, text in group:
            if found := _terms_in(text, terms):
                yield passage_of(rank, part, sequence or own_sequence, kind or own_kind, text), found


def _terms_in(text: str, terms: Sequence[Term]) -> set[Term]:
    words = f" {indexed_words(text)} "
    return {term for term in terms if term.pattern in words}


def best_passage(terms: Sequence[Term], bundle: Sequence[Any]) -> tuple[Passage | None, set[Term]]:
    """The first that has all the terms, or else the first that has any; and the terms that the row has."""
    partly, in_row = None, set[Term]()
    for passage, found in _matches_in(terms, *bundle):
        if len(found) == len(terms):
            return passage, found
        partly, in_row = partly or passage, in_row | found
    return partly, in_row


def unpacked(texts: bytes) -> list[tuple[int, int, str, str]]:
    try:
        return _decode(zstd.decompress(texts))
    except (zstd.ZstdError, msgspec.MsgspecError, TypeError, ValueError):
        return []


def _words(texts: Iterable[str]) -> str:
    return BETWEEN_PASSAGES.join(filter(None, map(indexed_words, texts)))
