"""The differences between two texts, or two JSON values."""

import json
import re
from collections.abc import Hashable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple, assert_never

from rapidfuzz.distance import Indel, Levenshtein, Postfix, Prefix

from replay_contracts import wire
from replay_impl.base import jsontext
from replay_impl.neutral.texts import as_text

CONTEXT_CHARACTERS = 40
VALUE_CHARACTERS = 400
MAX_PIECES = 20_000
"""A longer stretch of changes is compared by lines, and one with more lines is replaced as a whole."""
_MAX_ANSWER_CHARACTERS = 16 * 1024 * 1024
UNSPACED = "\u0e00-\u0eff\u2e80-\u9fff\uf900-\ufaff"  # Thai, Lao, Chinese and Japanese.
WORD = re.compile(rf"\s+|[^\W{UNSPACED}]+|.", re.DOTALL)
_LINE = re.compile(r".*\n|.+")
_MARGIN_CHARACTERS = 100
_SORTING = json.JSONEncoder(sort_keys=True)


class Block(NamedTuple):
    is_same: bool
    before: range
    after: range


def blocks(
    before: Sequence[Hashable], after: Sequence[Hashable], *, in_place: bool = False
) -> Iterator[Block]:
    """The stretches that are the same and that are not, with as much as can be the same.

    `in_place` prefers changing an item to removing it and adding another, which keeps repeated items in step.
    """
    numbers: dict[Hashable, int] = {}
    old, new = ([numbers.setdefault(item, len(numbers)) for item in side] for side in (before, after))
    old_start = new_start = 0
    edits = Levenshtein.editops(old, new) if in_place else Indel.editops(old, new)
    for same in edits.as_matching_blocks():
        if (old_start, new_start) != (same.a, same.b):
            yield Block(False, range(old_start, same.a), range(new_start, same.b))
        old_start, new_start = same.a + same.size, same.b + same.size
        if same.size:
            yield Block(True, range(same.a, old_start), range(same.b, new_start))


def fingerprint(value: Any) -> str:
    return _SORTING.encode(value)


def is_equal(before: Any, after: Any) -> bool:
    """As JSON has it: the order of keys is nothing, 1 is 1.0, and true is not 1."""
    return before == after and _booleans_agree(before, after)


def _booleans_agree(before: Any, after: Any) -> bool:
    if isinstance(before, dict):
        return all(_booleans_agree(member, after[key]) for key, member in before.items())
    if isinstance(before, list):
        return all(map(_booleans_agree, before, after))
    return isinstance(before, bool) == isinstance(after, bool)


def _split(piece: re.Pattern[str], before: str, after: str) -> tuple[list[str], list[str]] | None:
    """None if either has too many pieces."""
    old, new = (
        [found[0] for found in islice(piece.finditer(text), MAX_PIECES + 1)] for text in (before, after)
    )
    return (old, new) if max(len(old), len(new)) <= MAX_PIECES else None


def _pieces(before: str, after: str) -> tuple[list[str], list[str]]:
    words = _split(WORD, before, after)
    if words:
        return words
    # What both begin and end with is one piece each. The margin keeps the changed words whole.
    start = max(Prefix.similarity(before, after) - _MARGIN_CHARACTERS, 0)
    head, before, after = before[:start], before[start:], after[start:]
    length = max(Postfix.similarity(before, after) - _MARGIN_CHARACTERS, 0)
    tail = before[len(before) - length :]
    before, after = before.removesuffix(tail), after.removesuffix(tail)
    old, new = _split(WORD, before, after) or _split(_LINE, before, after) or ([before], [after])
    return list(filter(None, [head, *old, tail])), list(filter(None, [head, *new, tail]))


def word_differences(before: str, after: str) -> list[wire.WordDiff]:
    old, new = _pieces(before, after)
    result: list[wire.WordDiff] = []
    removed: list[str] = []
    added: list[str] = []

    def end_change() -> None:
        if any(removed):
            result.append({"change": "removed", "text": "".join(removed)})
        if any(added):
            result.append({"change": "added", "text": "".join(added)})
        removed.clear()
        added.clear()

    found = list(blocks(old, new))
    for number, block in enumerate(found):
        text = "".join(old[block.before.start : block.before.stop])
        # A space between two changed words joins them into one change.
        if block.is_same and not (text == " " and 0 < number < len(found) - 1):
            end_change()
            result.append({"change": "same", "text": text})
        else:
            removed.append(text)
            added.append("".join(new[block.after.start : block.after.stop]))
    end_change()
    return result


def _text(value: Any) -> str:
    return jsontext.dumps(value).decode()


def value_differences(before: Any, after: Any, path: str = "") -> Iterator[wire.ValueDiff]:
    return _differences(before, after, (path,))


def _differences(before: Any, after: Any, path: tuple[str, ...]) -> Iterator[wire.ValueDiff]:
    """The path may be long, so it is joined only for a difference."""
    if isinstance(before, dict) and isinstance(after, dict):
        for key in {**before, **after}:
            inner = (*path, key.replace("~", "~0").replace("/", "~1"))
            if key not in after:
                yield _removed(inner, before[key])
            elif key not in before:
                yield _added(inner, after[key])
            else:
                yield from _differences(before[key], after[key], inner)
    elif is_equal(before, after):
        return
    elif isinstance(before, list) and isinstance(after, list) and max(len(before), len(after)) <= MAX_PIECES:
        yield from _item_differences(before, after, path)
    else:
        change: wire.ValueDiff = {
            "path": "/".join(path),
            "change": "changed",
            "before": _text(before),
            "after": _text(after),
        }
        if isinstance(before, str) and isinstance(after, str):
            change["words"] = word_differences(before, after)
        yield change


def _item_differences(before: list[Any], after: list[Any], path: tuple[str, ...]) -> Iterator[wire.ValueDiff]:
    for block in blocks(list(map(fingerprint, before)), list(map(fingerprint, after)), in_place=True):
        if block.is_same:
            continue
        for old, new in zip(block.before, block.after, strict=False):
            yield from _differences(before[old], after[new], (*path, str(new)))
        for old in block.before[len(block.after) :]:
            yield _removed((*path, str(old)), before[old])
        for new in block.after[len(block.before) :]:
            yield _added((*path, str(new)), after[new])


def _removed(path: tuple[str, ...], value: Any) -> wire.ValueDiff:
    return {"path": "/".join(path), "change": "removed", "before": _text(value)}


def _added(path: tuple[str, ...], value: Any) -> wire.ValueDiff:
    return {"path": "/".join(path), "change": "added", "after": _text(value)}


class Allowance:
    """What is left of the characters that the differences in one answer may take."""

    def __init__(self) -> None:
        self.left = _MAX_ANSWER_CHARACTERS

    def take(self, difference: object) -> bool:
        self.left -= len(jsontext.dumps(difference))
        return self.left >= 0


def field_difference(
    field: str, before: Any, after: Any, allowance: Allowance | None = None
) -> wire.FieldDiff:
    """None is a field that one side lacks."""
    allowance = allowance or Allowance()
    if not isinstance(before, dict | list) or not isinstance(
        after, dict if isinstance(before, dict) else list
    ):
        words = word_differences(as_text(before), as_text(after)) if allowance.left > 0 else None
        if words is None or not allowance.take(words):
            return {"field": field, "words": [], "cut": True}
        return {"field": field, "words": words}
    # Each difference repeats the keys above it, so one long key over a list would be written many times.
    for_paths = 4096 + 4 * (len(_text(before)) + len(_text(after)))
    values: list[wire.ValueDiff] = []
    for value in value_differences(before, after):
        for_paths -= len(value["path"])
        if for_paths < 0 or allowance.left <= 0 or not allowance.take(value):
            return {"field": field, "values": values, "cut": True}
        values.append(value)
    return {"field": field, "values": values}


def _cut(text: str, ends: int) -> str:
    return text if len(text) <= 2 * ends + 1 else f"{text[:ends]}…{text[-ends:]}"


def marked_words(words: list[wire.WordDiff]) -> str:
    """In the marks of `git diff --word-diff`."""
    pieces = []
    for word in filter(lambda word: word["text"], words):
        match word["change"]:
            case "same":
                pieces.append(_cut(word["text"], CONTEXT_CHARACTERS))
            case "removed":
                pieces.append(f"[-{_cut(word['text'], VALUE_CHARACTERS)}-]")
            case "added":
                pieces.append(f"{{+{_cut(word['text'], VALUE_CHARACTERS)}+}}")
            case unknown:
                assert_never(unknown)
    return "".join(pieces)
