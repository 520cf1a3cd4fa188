"""Spells a contract's schemas as Python annotations, and as the code that parses them."""

import re
from dataclasses import dataclass
from pathlib import Path

from replay_impl.sdkgen._methods import words_of
from replay_impl.sdkgen._spelling import component_of
from replay_impl.sdkgen.python_models import UNIONS, snake_case
from replay_impl.sdkgen.sources import Json, resolved

SCALARS = {"string": "str", "integer": "int", "number": "float", "boolean": "bool", "null": "None"}
TIMES = {"date-time": "datetime.datetime | str", "date": "datetime.date | str"}
# These are as a server gives or takes an event. The union has the same events, each with its own model.
AS_UNION = {"AdeEvent": "RunEvent", "RecordedThreadEvent": "ThreadEvent"}
DEEPEST_LIST = 5  # A list may hold itself.


@dataclass(frozen=True)
class Parsed:
    annotation: str
    function: str | None = None
    """None if the JSON is the value."""

    def of(self, value: str) -> str:
        return f"{self.function}({value})" if self.function else value


class PythonTypes:
    def __init__(self, target: Path, contract: Json) -> None:
        self._contract = contract
        self._has_unions = (target / "events.py").exists()
        self._wire = set(
            re.findall(r"^(?:class )?(\w+)", (target / "wire.py").read_text("utf-8"), re.MULTILINE)
        )
        self._models = {}
        for module in target.glob("models/*.py"):
            for name in re.findall(r"^class (\w+)", module.read_text("utf-8"), re.MULTILINE):
                self._models["".join(words_of(name))] = name
        self.without_model: set[str] = set()

    def parameter(self, schema: Json, any_text: bool, depth: int = 0) -> str:
        schema = resolved(schema, self._contract)
        if depth > DEEPEST_LIST:
            return "Any"
        if branches := schema.get("anyOf") or schema.get("oneOf"):
            return _union([self.parameter(each, any_text, depth + 1) for each in branches])
        values = [each for each in schema.get("enum", ()) if isinstance(each, str | int)]
        if values:
            return f"Literal{values!r}" + (" | str" if any_text else "")
        kinds = []
        for kind in _kinds(schema):
            if kind == "array":
                kinds.append(f"Sequence[{self.parameter(schema.get('items', {}), any_text, depth + 1)}]")
            elif kind == "string":
                kinds.append(TIMES.get(schema.get("format", ""), "str"))
            else:
                kinds.append(SCALARS.get(kind, "Mapping[str, Any]"))
        return _union(kinds)

    def answer(self, schema: Json, depth: int = 0) -> Parsed:
        name = component_of(schema) if isinstance(schema, dict) else None
        name = AS_UNION.get(name or "", name)
        if self._has_unions and name and name in UNIONS:
            return Parsed(f"events.{name}", f"events.{snake_case(name)}")
        schema = resolved(schema, self._contract)
        if name and schema.keys() & {"properties", "allOf"}:
            if model := self._models.get("".join(words_of(name))):
                return Parsed(f"models.{model}", f"models.{model}.from_dict")
            self.without_model.add(name)
        if _kinds(schema) == ["array"] and depth < DEEPEST_LIST:
            item = self.answer(schema.get("items", {}), depth + 1)
            return Parsed(
                f"builtins.list[{item.annotation}]", item.function and f"each_with({item.function})"
            )
        return Parsed(
            _union([(SCALARS | {"object": "dict[str, Any]"}).get(k, "Any") for k in _kinds(schema)])
        )

    def given(self, schema: Json) -> str:
        """What a caller may pass as JSON: the model, or a dict that fits the contract."""
        parsed, name = self.answer(schema), component_of(schema)
        if parsed.annotation.startswith("builtins.list"):
            return (
                f"Sequence[{self.given(resolved(schema, self._contract).get('items', {}))}]"
                if name is None
                else "Sequence[Any]"
            )
        if parsed.function is None:
            return parsed.annotation
        name = AS_UNION.get(name or "", name)
        return f"{parsed.annotation} | " + (f"wire.{name}" if name in self._wire else "Mapping[str, Any]")


def _kinds(schema: Json) -> list[str]:
    kinds = schema.get("type", [])
    return [kinds] if isinstance(kinds, str) else list(kinds)


def _union(annotations: list[str]) -> str:
    return "Any" if not annotations or "Any" in annotations else " | ".join(dict.fromkeys(annotations))
