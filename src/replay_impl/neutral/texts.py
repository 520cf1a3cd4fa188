"""The texts of a recording that a person would search for."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal, NamedTuple, assert_never

from replay_impl.base import jsontext
from replay_impl.neutral import facts
from replay_impl.neutral.facts import Fact, PlacedFact

TextKind = Literal["name", "message", "arguments", "result", "error", "note"]
MESSAGE_LABELS = frozenset({"role", "type", "id", "tool_call_id", "toolCallId", "mimeType", "mime_type"})
MIN_BINARY_CHARACTERS = 2000
BASE64 = re.compile(r"(data:[^,]*,)?[A-Za-z0-9+/_=-]+")
_MAX_DEPTH = 128  # What an event may have by default.
_SHARED = (facts.SharedMessage, facts.SharedTools)
_LISTS = (list, tuple)


class Text(NamedTuple):
    sequence: int
    """The event to open."""
    run: str | None
    kind: TextKind
    text: str


def texts_of(placed_facts: Iterable[PlacedFact]) -> Iterator[Text]:
    """Each text once for each run, where it first appears: every call repeats the messages before it."""
    run = None
    seen: set[str] = set()
    for place, fact in placed_facts:
        if isinstance(fact, facts.RunBegan):
            run, seen = fact.key, set()
        for kind, value in _values(fact):
            text = "" if value is None else _searched(kind, value)
            if text and text not in seen:
                seen.add(text)
                yield Text(place.sequence, run, kind, text)


def _values(fact: Fact) -> Iterator[tuple[TextKind, Any]]:
    match fact:
        case facts.StepBegan():
            yield "name", fact.name
            if _is_history(fact.input):
                yield from (("message", message) for message in fact.input)
            else:
                yield "arguments", fact.input
            yield "note", _attribute_values(fact.attributes)
        case facts.StepEnded():
            yield "result", fact.output
            yield "error", fact.error
            yield "error", fact.traceback
            yield from _document_values(fact.documents)
        case facts.CallBegan():
            yield "name", fact.name
            yield "name", fact.agent
            yield "message", fact.system_prompt
            if fact.kind == "tool":
                yield "arguments", fact.input
            else:
                for message in fact.input if isinstance(fact.input, list) else [fact.input]:
                    yield "message", message
            yield "note", fact.tools
            yield "arguments", fact.parameters
            yield "arguments", fact.output_schema
            yield "note", _attribute_values(fact.attributes)
        case facts.Progress():
            yield "result", fact.text()
        case facts.CallEnded():
            yield "error", fact.error
            yield "error", fact.traceback
            yield "message", fact.reasoning
            yield "result", fact.output
            for request in fact.tool_requests:
                yield "name", request.name
                yield "arguments", request.arguments
            yield "result", fact.refusal
            for choice in fact.choices[1:]:
                yield "result", [choice.output, choice.refusal, choice.reasoning, choice.tool_requests]
            yield "note", fact.response_id
            yield from _document_values(fact.documents)
        case facts.Approval():
            yield "name", fact.action
            yield "note", fact.reason
        case facts.Failure():
            yield "error", [fact.code, fact.message]
            yield "error", fact.traceback
        case facts.Note():
            yield "message" if fact.name == "message" else "note", fact.data
        case facts.RunEnded() | facts.Ended():
            yield "error", fact.error
            yield "result", fact.output
        case facts.RunBegan():
            yield "name", fact.name
        case facts.Context():
            yield "name", fact.agent
        case facts.Usage() | facts.Replaced():
            pass
        case _:
            assert_never(fact)


def _is_history(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], facts.SharedMessage)


def _attribute_values(attributes: Mapping[str, Any] | None) -> list[Any] | None:
    """Without their names, which would find every recording of a sender."""
    return [value for value in attributes.values() if not isinstance(value, bool)] if attributes else None


def _document_values(documents: tuple[facts.Document, ...]) -> Iterator[tuple[TextKind, Any]]:
    for document in documents:
        yield "result", document.text
    if documents:
        yield "note", [(document.id, document.metadata) for document in documents]


def _searched(kind: TextKind, value: Any) -> str:
    if isinstance(value, str) and len(value) < MIN_BINARY_CHARACTERS and "\\" not in value:
        return value
    if not isinstance(value, _SHARED):
        return _joined(value, with_keys=kind in ("arguments", "result"))
    if not hasattr(value, "searched_text"):
        value.searched_text = _joined(value, with_keys=False)
    return value.searched_text


def _joined(value: Any, *, with_keys: bool) -> str:
    words: list[str] = []
    _add_words(words, value, with_keys)
    return " ".join(words)


def _add_words(words: list[str], value: Any, with_keys: bool) -> None:
    if isinstance(value, str):
        # Escapes in JSON text hide words: "caf\u00e9", or the word after "\n".
        parsed = parsed_json(value) if "\\" in value else value
        if parsed is not value:
            _add_words(words, parsed, with_keys=True)
        elif value and not _is_binary(value):
            words.append(value)
    elif isinstance(value, dict):
        for key, member in value.items():
            if with_keys:
                words.append(key)
            if with_keys or key not in MESSAGE_LABELS:
                _add_words(words, member, with_keys)
    elif isinstance(value, _LISTS):
        for item in value:
            _add_words(words, item, with_keys)
    elif value is not None:
        words.append(str(value))


def _is_binary(text: str) -> bool:
    """An image or a file in base64."""
    return len(text) >= MIN_BINARY_CHARACTERS and BASE64.fullmatch(text) is not None


def as_text(value: Any) -> str:
    """A text as it is, None as an empty one, and any other value as JSON."""
    if value is None:
        return ""
    return value if isinstance(value, str) else jsontext.dumps(value).decode()


def parsed_json(text: str) -> Any:
    """The object or list that the text spells, or else the text itself."""
    if not text.lstrip().startswith(("{", "[")):
        return text
    try:
        return jsontext.parse(jsontext.compact(text.encode()), _MAX_DEPTH)
    except ValueError:
        return text
