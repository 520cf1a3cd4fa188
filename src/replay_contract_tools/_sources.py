"""The contracts' files, and the line on which any part of one stands."""

import json
import math
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote

import yaml

from replay_contract_tools._document import ContractError, Json

if TYPE_CHECKING or not yaml.__with_libyaml__:
    from yaml import SafeLoader
else:
    from yaml import CSafeLoader as SafeLoader

Step = str | int
ONE_SCHEMA = (
    *("items", "not", "if", "then", "else", "additionalProperties", "propertyNames", "contains"),
    *("unevaluatedItems", "unevaluatedProperties", "contentSchema"),
)
MANY_SCHEMAS = (
    *("allOf", "anyOf", "oneOf", "prefixItems"),
    *("properties", "patternProperties", "dependentSchemas", "$defs"),
)
MAX_DEPTH = 200
MAX_ALIASED_VALUES = 200_000
_SURROGATE = re.compile("[\ud800-\udfff]")


class _Yaml(SafeLoader):
    """YAML 1.2, which OpenAPI asks for: `on`, `no`, `12:30` and a date are text. So is every key."""

    yaml_implicit_resolvers: dict[str, Any] = {}  # noqa: RUF012

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        self.flatten_mapping(node)
        return {key.value: self.construct_object(value, deep) for key, value in node.value}


for _tag, _pattern, _first in (
    ("bool", "true|True|TRUE|false|False|FALSE", "tTfF"),
    ("null", "~|null|Null|NULL|", ["~", "n", "N", ""]),
    ("int", "[-+]?(0|[1-9][0-9]*)|0x[0-9a-fA-F]+", "-+0123456789"),
    ("float", r"[-+]?((\.[0-9]+|[0-9]+\.[0-9]*)([eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+)", "-+.0123456789"),
    ("merge", "<<", "<"),
):
    _Yaml.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(f"({_pattern})$"), list(_first))


@dataclass(frozen=True)
class Part:
    """A value in a file, and the keys that lead to it."""

    file: Path
    path: tuple[Step, ...]
    value: Any

    def __truediv__(self, step: Step) -> "Part":
        return Part(self.file, (*self.path, step), self.value[step])

    @property
    def key(self) -> str:
        return str(self.path[-1])

    def get(self, key: str) -> "Part":
        """An empty object stands in for what is absent."""
        return Part(self.file, (*self.path, key), self.value.get(key, {}))

    def children(self) -> Iterator["Part"]:
        if isinstance(self.value, dict):
            yield from (self / key for key in self.value)
        elif isinstance(self.value, list):
            yield from (self / index for index in range(len(self.value)))

    def resolved(self) -> "Part":
        """What its references end at."""
        part, seen = self, set()
        while isinstance(part.value, dict) and "$ref" in part.value:
            if (part.file, part.path) in seen:
                raise self.error("this reference leads in a circle", ["$ref"])
            seen.add((part.file, part.path))
            part = follow(part / "$ref")
        return part

    def error(self, reason: str, below: Sequence[Step] = ()) -> ContractError:
        return ContractError(f"{self.file}:{_line(self.file, (*self.path, *below))}: {reason}")


def whole(file: Path) -> Part:
    return Part(file, (), load(file))


def follow(reference: Part) -> Part:
    """The target of a `$ref`."""
    location, _, pointer = str(reference.value).partition("#")
    if "://" in location:
        raise reference.error(f"{location} is not fetched; save it as a file, and refer to that")
    file = reference.file.parent / unquote(location) if location else reference.file
    if not os.path.isfile(file):  # Unlike `Path.is_file`, it takes a name that is too long.
        raise reference.error(f"there is no file {location[:200]}")
    if pointer and not pointer.startswith("/"):
        raise reference.error(
            f"{reference.value} names an anchor; write a path, as in #/components/schemas/A"
        )
    target = whole(file.resolve())
    for escaped in pointer.split("/")[1:]:
        step = unquote(escaped).replace("~1", "/").replace("~0", "~")
        if isinstance(target.value, dict) and step in target.value:
            target /= step
        elif isinstance(target.value, list) and step in map(str, range(len(target.value))):
            target /= int(step)
        else:
            raise reference.error(f"{reference.value} has no {step!r}")
    return target


@cache
def load(file: Path) -> Json:
    try:
        text = _text(file)
        loaded = _parse_json(file, text) if _is_json(file, text) else _parse_yaml(file, text)
    except json.JSONDecodeError as error:
        raise ContractError(f"{file}:{error.lineno}: {error.msg}") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise ContractError(f"{file}:{line}: {error.problem}") from None
    except (ValueError, yaml.YAMLError) as error:
        raise ContractError(f"{file}: {str(error).splitlines()[0]}") from None
    if not isinstance(loaded, dict):
        raise ContractError(f"{file}:1: a contract's file must hold an object")
    _refuse_what_json_lacks(Part(file, (), loaded), budget=len(text) + MAX_ALIASED_VALUES)
    return loaded


def _text(file: Path) -> str:
    data = file.read_bytes()
    try:
        return data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ContractError(f"{file}:{line}: this is not {error.encoding.upper()} text") from None


def _is_json(file: Path, text: str) -> bool:
    return file.suffix == ".json" or (file.suffix not in (".yaml", ".yml") and text.lstrip().startswith("{"))


def _parse_json(file: Path, text: str) -> Any:
    repeats = []

    def as_object(pairs: list[tuple[str, Any]]) -> Json:
        members = dict(pairs)
        if len(members) < len(pairs):
            repeats.append(members)
        return members

    loaded = json.loads(text, object_pairs_hook=as_object)
    if repeats:
        _refuse_repeated_keys(file, _syntax_tree(file), set())
    return loaded


def _parse_yaml(file: Path, text: str) -> Any:
    depth = 0
    for event in yaml.parse(text, _Yaml):  # libyaml would overflow the stack.
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > MAX_DEPTH:
            line = event.start_mark.line + 1 if event.start_mark else 1
            raise ContractError(f"{file}:{line}: this nests too deeply")
    tree = yaml.compose(text, _Yaml)
    _refuse_repeated_keys(file, tree, set())
    return tree and _Yaml("").construct_document(tree)


def _syntax_tree(file: Path) -> Any:
    """JSON is YAML too, but for its tabs, its escapes and some characters. Only its keys' places matter."""
    text = _text(file)
    if _is_json(file, text):
        text = re.sub("[\t\x7f-\x9f\u2028\u2029]", " ", text).replace("\\u", "_u")
    return yaml.compose(text, _Yaml)


def _refuse_repeated_keys(file: Path, node: Any, visited: set[int]) -> None:
    """Both parsers would silently keep the last."""
    if id(node) in visited:
        return
    visited.add(id(node))
    if isinstance(node, yaml.SequenceNode):
        for item in node.value:
            _refuse_repeated_keys(file, item, visited)
    elif isinstance(node, yaml.MappingNode):
        seen = set()
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise ContractError(f"{file}:{key.start_mark.line + 1}: a key must be text")
            if key.value in seen:
                raise ContractError(f"{file}:{key.start_mark.line + 1}: `{key.value}` is given twice")
            seen.add(key.value)
            _refuse_repeated_keys(file, value, visited)


def _refuse_what_json_lacks(root: Part, budget: int) -> None:
    """Without aliases, a file has fewer values than characters."""
    pending = [root]
    while pending:
        part, budget = pending.pop(), budget - 1
        if budget < 0:
            raise root.error("its aliases stand for too many values")
        if len(part.path) > MAX_DEPTH:
            raise part.error("this nests too deeply")
        if any(isinstance(text, str) and _SURROGATE.search(text) for text in (part.value, *part.path[-1:])):
            raise part.error("this has half of a surrogate pair, which is no character")
        if isinstance(part.value, dict | list):
            pending += part.children()
        elif not _is_json_scalar(part.value):
            raise part.error(f"JSON has no value such as {part.value!r:.80}")


def _is_json_scalar(value: object) -> bool:
    return math.isfinite(value) if isinstance(value, float) else isinstance(value, str | int | None)


def _line(file: Path, path: Sequence[Step]) -> int:
    try:
        node = _syntax_tree(file)
    except yaml.YAMLError:  # JSON that YAML cannot read, such as a key of over 1,024 characters.
        return 1
    line: int = node.start_mark.line
    for step in path:
        if isinstance(node, yaml.SequenceNode) and isinstance(step, int):
            node = node.value[step]
            line = node.start_mark.line
            continue
        entries = {key.value: (key, value) for key, value in node.value} if node.id == "mapping" else {}
        if str(step) not in entries:  # It is absent, or it came through a YAML merge key.
            break
        key, node = entries[str(step)]
        line = key.start_mark.line
    return line + 1
