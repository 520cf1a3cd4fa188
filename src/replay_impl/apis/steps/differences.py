"""The differences between two texts, or two JSON values."""

import json
import re
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple, assert_never

from rapidfuzz.distance import Indel, Levenshtein

from replay_contracts import wire
from replay_impl.base import jsontext
from replay_impl.neutral.texts import as_text

CONTEXT_CHARACTERS = 40
VALUE_CHARACTERS = 400
MAX_PIECES = 20_000
"""A longer text is compared by lines, and one with more lines is replaced as a whole."""
UNSPACED = "\u0e00-\u0eff\u2e80-\u9fff\uf900-\ufaff"  # Thai, Lao, Chinese and Japanese.
WORD = re.compile(rf"\s+|[^\W{UNSPACED}]+|.", re.DOTALL)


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
    return json.dumps(value, sort_keys=True)


def is_equal(before: Any, after: Any) -> bool:
    """As JSON has it: the order of keys is nothing, 1 is 1.0, and true is not 1."""
    if before != after:
        return False
    if isinstance(before, dict):
        return all(is_equal(member, after[key]) for key, member in before.items())
    if isinstance(before, list):
        return all(map(is_equal, before, after))
    return isinstance(before, bool) == isinstance(after, bool)


def _pieces(before: str, after: str) -> tuple[list[str], list[str]]:
    old, new = WORD.findall(before), WORD.findall(after)
    if max(len(old), len(new)) > MAX_PIECES:
        old, new = before.splitlines(keepends=True), after.splitlines(keepends=True)
    if max(len(old), len(new)) > MAX_PIECES:
        old, new = [before], [after]
    return old, new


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
    if isinstance(before, dict) and isinstance(after, dict):
        for key in {**before, **after}:
            inner = f"{path}/{key.replace('~', '~0').replace('/', '~1')}"
            if key not in after:
                yield {"path": inner, "change": "removed", "before": _text(before[key])}
            elif key not in before:
                yield {"path": inner, "change": "added", "after": _text(after[key])}
            else:
                yield from value_differences(before[key], after[key], inner)
    elif isinstance(before, list) and isinstance(after, list) and max(len(before), len(after)) <= MAX_PIECES:
        yield from _item_differences(before, after, path)
    elif not is_equal(before, after):
        change: wire.ValueDiff = {
            "path": path,
            "change": "changed",
            "before": _text(before),
            "after": _text(after),
        }
        if isinstance(before, str) and isinstance(after, str):
            change["words"] = word_differences(before, after)
        yield change


def _item_differences(before: list[Any], after: list[Any], path: str) -> Iterator[wire.ValueDiff]:
    for block in blocks(list(map(fingerprint, before)), list(map(fingerprint, after)), in_place=True):
        if block.is_same:
            continue
        for old, new in zip(block.before, block.after, strict=False):
            yield from value_differences(before[old], after[new], f"{path}/{new}")
        for old in block.before[len(block.after) :]:
            yield {"path": f"{path}/{old}", "change": "removed", "before": _text(before[old])}
        for new in block.after[len(block.before) :]:
            yield {"path": f"{path}/{new}", "change": "added", "after": _text(after[new])}


def field_difference(field: str, before: Any, after: Any) -> wire.FieldDiff:
    """None is a field that one side lacks."""
    if isinstance(before, dict | list) and type(before) is type(after):
        return {"field": field, "values": list(value_differences(before, after))}

    return {"field": field, "words": word_differences(as_text(before), as_text(after))}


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
