"""Finds the recorded call that a request is. It never takes one that is only near."""

import re
from collections import OrderedDict, defaultdict, deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from hashlib import sha256
from itertools import chain, islice
from typing import Any, NamedTuple

from replay_impl.neutral.facts import OfferedTool
from replay_impl.neutral.texts import as_text
from replay_impl.playback._items import Items, Question
from replay_impl.playback._script import ScriptedCall
from replay_impl.playback._tolerance import Bindings, Tolerance, Value

MAX_RANKED = 64
# Frameworks add and drop these between the schema that they record and the one that they send.
SCHEMA_TRIMMINGS = ("$schema", "title", "additionalProperties")
NAMED_MEMBERS = ("properties", "$defs", "definitions")
_DATED = re.compile(r"[-@](?:\d{4}-\d\d-\d\d|\d{8}|\d{4})$")


class Mismatch(NamedTuple):
    what: str
    expected: str
    actual: str
    allowance: str | None = None
    """What `--allow` calls it."""


class _Alike:
    """The unused calls whose items are equal but for their values, in recorded order."""

    def __init__(self) -> None:
        self.calls: OrderedDict[ScriptedCall, None] = OrderedDict()
        self.by_value: dict[str, deque[ScriptedCall]] | None = None


class Matcher:
    """A match costs the same however many calls there are."""

    def __init__(self, calls: Iterable[ScriptedCall], tolerance: Tolerance, bindings: Bindings) -> None:
        self._tolerance = tolerance
        self._bindings = bindings
        self._exact: defaultdict[Items, OrderedDict[ScriptedCall, None]] = defaultdict(OrderedDict)
        self._loose: defaultdict[Items, _Alike] = defaultdict(_Alike)
        self._places: dict[ScriptedCall, tuple[OrderedDict[ScriptedCall, None], _Alike]] = {}
        for call in calls:
            equal, alike = self._exact[call.question.items], self._loose[tolerance.loose(call.question.items)]
            equal[call] = alike.calls[call] = None
            self._places[call] = equal, alike

    def find(self, asked: Question) -> tuple[ScriptedCall, list[tuple[Value, Value]]] | None:
        """The call, and the values to bind if it is served."""
        for call in chain(self._exact.get(asked.items, ()), self._loosely_equal(asked)):
            if next(mismatches_beside_items(call.question, asked, self._tolerance), None) is None:
                pairs = self._bindings.pairs(call.question.items, asked.items)
                if not pairs or self._bindings.conflict(pairs) is None:
                    return call, pairs
        return None

    def use(self, call: ScriptedCall) -> None:
        equal, alike = self._places[call]
        del equal[call], alike.calls[call]
        call.is_used = True

    def _loosely_equal(self, asked: Question) -> Iterator[ScriptedCall]:
        alike = self._loose.get(self._tolerance.loose(asked.items))
        if alike:
            if len(alike.calls) > 1:
                yield from self._sharing_values(alike, asked)
            yield from alike.calls

    def _sharing_values(self, alike: _Alike, asked: Question) -> list[ScriptedCall]:
        """Calls side by side may differ in nothing but a date or a UUID, so those that agree come first."""
        if alike.by_value is None:
            by_value: dict[str, deque[ScriptedCall]] = defaultdict(deque)
            for call in alike.calls:
                for text in self._texts(call.question):
                    by_value[text].append(call)
            alike.by_value = {
                text: calls for text, calls in by_value.items() if len(calls) < len(alike.calls)
            }
        values = (value for item in asked.items for value in self._tolerance.blanked(item).values)
        texts = {self._bindings.recorded(value) for value in values}
        groups = [alike.by_value[text] for text in sorted(texts) if text in alike.by_value]
        for group in groups:
            while group and group[0].is_used:
                group.popleft()
        rarest = min(filter(None, groups), key=len, default=())
        unused = islice((call for call in rarest if not call.is_used), MAX_RANKED)
        return sorted(unused, key=lambda call: -len(texts & self._texts(call.question)))

    def _texts(self, question: Question) -> set[str]:
        return {value.text for item in question.items for value in self._tolerance.blanked(item).values}


def mismatches_beside_items(recorded: Question, asked: Question, tolerance: Tolerance) -> Iterator[Mismatch]:
    """Each of these is compared only where the recording holds it."""
    allowed = tolerance.allowed
    if recorded.follows and recorded.follows != asked.follows:
        yield Mismatch("previous response", recorded.follows, asked.follows or "")
    if (
        recorded.model
        and asked.model
        and "model" not in allowed
        and not _is_model(recorded.model, asked.model)
    ):
        yield Mismatch("model", recorded.model, asked.model, "model")
    if recorded.media and recorded.media != asked.media and "media" not in allowed:
        before, after = (" ".join(map(_brief_media, side.media)) for side in (recorded, asked))
        yield from _of_texts("images and files", before, after, "media", tolerance)
    if recorded.tools is not None and recorded.tools != asked.tools and "tools" not in allowed:
        yield from _of_tools(recorded.tools, asked.tools or (), tolerance)
    # A framework may ask for its output with a tool or in the prompt, and record a schema all the same.
    if recorded.schema and asked.schema and "schema" not in allowed:
        yield from _of_schemas("output schema", recorded.schema, asked.schema, "schema", tolerance)


def _is_model(recorded: str, asked: str) -> bool:
    """Some senders keep only the model that answered, which has a date, or put the provider before it."""
    if recorded == asked:
        return True
    recorded, asked = recorded.rpartition("/")[2], asked.rpartition("/")[2]
    return asked.removesuffix("-latest") in (recorded, _DATED.sub("", recorded))


def _brief_media(payload: str) -> str:
    if "://" in payload:
        return payload
    return f"sha256:{sha256(payload.encode(errors='replace')).hexdigest()[:16]}"


def _of_tools(
    recorded: Sequence[OfferedTool], asked: Sequence[OfferedTool], tolerance: Tolerance
) -> Iterator[Mismatch]:
    before, after = ({tool.name: tool for tool in tools} for tools in (recorded, asked))
    if before.keys() != after.keys():
        yield Mismatch("offered tools", " ".join(sorted(before)), " ".join(sorted(after)), "tools")
    for name, old in before.items():
        new = after.get(name)
        if new and old.description is not None:
            what = f"description of tool {name}"
            yield from _of_texts(what, old.description, new.description or "", "tools", tolerance)
        if new and old.parameters and new.parameters:
            yield from _of_schemas(
                f"parameters of tool {name}", old.parameters, new.parameters, "tools", tolerance
            )


def _of_schemas(what: str, old: Any, new: Any, allowance: str, tolerance: Tolerance) -> Iterator[Mismatch]:
    if old != new:
        yield from _of_texts(what, as_text(_trimmed(old)), as_text(_trimmed(new)), allowance, tolerance)


def _of_texts(what: str, old: str, new: str, allowance: str, tolerance: Tolerance) -> Iterator[Mismatch]:
    if old != new:
        before, after = tolerance.loose_text(old), tolerance.loose_text(new)
        if before != after:
            yield Mismatch(what, before, after, allowance)


def _trimmed(schema: Any, dropped: Collection[str] = SCHEMA_TRIMMINGS) -> Any:
    if isinstance(schema, list):
        return [_trimmed(each) for each in schema]
    if not isinstance(schema, dict):
        return schema
    return {
        key: _trimmed(value, () if dropped and key in NAMED_MEMBERS else SCHEMA_TRIMMINGS)
        for key, value in schema.items()
        if key not in dropped and not (dropped and key == "required" and value == [])
    }
