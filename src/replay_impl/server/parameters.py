"""Reads an operation's parameters into typed arguments. Every check is compiled once."""

import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import Any
from urllib.parse import parse_qsl

from replay_contracts.base import python_name
from replay_contracts.documents import Json, resolve
from replay_impl.base import clock
from replay_impl.base.problems import invalid_parameter
from replay_impl.recording.schemas import SchemaCheck

_INTEGER = re.compile(r"-?[0-9]{1,1000}")
_NUMBER = re.compile(r"-?[0-9]{1,100}(\.[0-9]+)?")
_LOCAL_TIME = re.compile(r"\d{4}-\d\d-\d\d[Tt]\d\d:\d\d:\d\d(\.\d+)?")
_BOOLEANS = {"true": True, "false": False}
_TIMES: dict[str, Callable[[str], Any]] = {"date": date.fromisoformat, "date-time": clock.parse_datetime}


def _from_text(schema: Json) -> Callable[[str], Any]:
    """Text that does not convert is passed on, for the schema to refuse."""
    match schema.get("type"), schema.get("format"):
        case "integer", _:
            return lambda text: int(text) if _INTEGER.fullmatch(text) else text
        case "number", _:
            return lambda text: float(text) if _NUMBER.fullmatch(text) else text
        case "boolean", _:
            return lambda text: _BOOLEANS.get(text.lower(), text)
        case "array", _:
            item = _from_text(resolve(schema["items"]))
            return lambda text: [item(part.strip()) for part in text.split(",")]
        case _, "date-time":
            return _with_offset
    return str


def _with_offset(time: str) -> str:
    """A time with no offset is UTC. An offset's "+" arrives as a space if it was not escaped."""
    if _LOCAL_TIME.fullmatch(time):
        return f"{time}Z"
    return re.sub(r" (?=\d\d:\d\d$)", "+", time)


class Parameter:
    def __init__(self, definition: Json) -> None:
        schema = resolve(definition["schema"])
        self.name: str = definition["name"]
        self.place: str = definition["in"]
        self.key = self.name.lower() if self.place == "header" else self.name
        self.argument = python_name(self.name)
        self.is_list = schema.get("type") == "array"
        self.is_exploded = self.is_list and definition.get("explode") is True
        """Each item comes as a parameter of its own, so a comma in it is text."""
        self._required = definition.get("required", False)
        self._default = schema.get("default")
        self._from_text = _from_text(resolve(schema["items"]) if self.is_exploded else schema)
        self._check = SchemaCheck(schema)
        self._to_time = _TIMES.get(schema.get("format", ""))

    def read(self, text: str | list[str] | None) -> Any:
        if text is None:
            if self._required:
                raise invalid_parameter(self.name, "is required")
            return self._default
        value = self._from_text(text) if isinstance(text, str) else list(map(self._from_text, text))
        violation = self._check.violation(value)
        if violation:
            raise invalid_parameter(self.name, violation.reason)
        try:
            return self._to_time(value) if self._to_time and isinstance(value, str) else value
        except ValueError as error:
            raise invalid_parameter(self.name, str(error)) from None


class Parameters:
    def __init__(self, definitions: Sequence[Json]) -> None:
        self._parameters = [Parameter(definition) for definition in definitions]
        self._in_query = {p.key: p for p in self._parameters if p.place == "query"}

    def read(self, path: Mapping[str, str], query: bytes, headers: Mapping[str, str]) -> dict[str, Any]:
        texts: dict[str, Mapping[str, str | list[str]]]
        texts = {"path": path, "header": headers, "query": self._query(query) if query else {}}
        return {p.argument: p.read(texts[p.place].get(p.key)) for p in self._parameters}

    def _query(self, query: bytes) -> dict[str, str | list[str]]:
        texts: dict[str, str] = {}
        exploded: dict[str, list[str]] = {}
        for name, text in parse_qsl(query.decode(errors="replace"), keep_blank_values=True):
            if name in self._in_query and self._in_query[name].is_exploded:
                exploded.setdefault(name, []).append(text)
                continue
            if name in texts and name in self._in_query:
                if not self._in_query[name].is_list:
                    raise invalid_parameter(name, "is given more than once")
                text = f"{texts[name]},{text}"
            texts[name] = text
        return {**texts, **exploded}
