"""Amends the module that the generator wrote for each operation, and types its options."""

import ast
import re
from pathlib import Path

from replay_impl.sdkgen._methods import words_of
from replay_impl.sdkgen.python_contract import PROTOBUF, STREAMED
from replay_impl.sdkgen.python_models import UNIONS, snake_case
from replay_impl.sdkgen.sources import Json, SdkError, operations, referred_name, resolved

IMPORTS = """
from ... import events
from ...encoding import PROTOBUF, STREAMED, as_file, as_problem, comma_separated, media_type
from ...encoding import path_segment, streamed_items
from ...models.problem import Problem
from ...types import File
"""
OPTIONS = '''\
"""The keyword arguments of each operation that reads, as the helpers take them."""

import datetime
from typing import TypedDict

from .types import Unset
'''
CHOSEN_BY_HELPERS = ("stream", "protocol")


def amend(target: Path, contract: Json) -> None:
    for operation in operations(contract):
        module = _module(target, operation)
        source = module.read_text(encoding="utf-8")
        source = _replaced(source, r"^from \.\.\. import errors$", rf"\g<0>{IMPORTS}")
        source = _with_exact_urls(source, operation, contract)
        module.write_text(_with_every_body(source, operation, contract), encoding="utf-8")


def write_options(target: Path, contract: Json) -> None:
    """A TypedDict for each operation, read off the generated function so that the two cannot differ."""
    imports, classes = set(), []
    for operation in operations(contract):
        source = _module(target, operation).read_text(encoding="utf-8")
        definitions = [node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef)]
        [request] = [node for node in definitions if node.name == "_get_kwargs"]
        fields = [each for each in request.args.kwonlyargs if each.arg not in CHOSEN_BY_HELPERS]
        if not fields or fields[0].arg == "body":
            continue
        imports |= set(re.findall(r"^from \.\.(\.models\..*)", source, re.MULTILINE))
        name = "".join(word.capitalize() for word in words_of(operation["operationId"]))
        lines = [f"class {name}(TypedDict, total=False):", *map(ast.unparse, fields)]
        classes.append("\n    ".join(lines))
    lines = [OPTIONS, *(f"from {each}" for each in sorted(imports)), *classes]
    (target / "options.py").write_text("\n".join(lines) + "\n", encoding="utf-8")


def _module(target: Path, operation: Json) -> Path:
    """The generator has rules of its own for names, which keep the letters and the digits."""
    wanted = words_of(operation["operationId"])
    for module in target.glob("api/*/*.py"):
        if module.stem.replace("_", "") == "".join(wanted):
            return module
    raise SdkError(f"the generator wrote no module for the operation {operation['operationId']}")


def _replaced(source: str, pattern: str, replacement: str) -> str:
    changed, count = re.subn(pattern, replacement, source, flags=re.MULTILINE)
    if not count:
        raise SdkError(f"the generator's output has nothing like {pattern}; has its version changed?")
    return changed


def _with_exact_urls(source: str, operation: Json, contract: Json) -> str:
    """The generator leaves the id `..` as it is, and ignores `explode: false`."""
    source = re.sub(r'quote\(str\((\w+)\), safe=""\)', r"path_segment(\1)", source)
    for reference in operation.get("parameters", ()):
        parameter = resolved(reference, contract)
        if parameter.get("explode") is False:
            source = _replaced(
                source, rf'(params\["{parameter["name"]}"\] = )(\w+)', r"\1comma_separated(\2)"
            )
    return source


def _with_every_body(source: str, operation: Json, contract: Json) -> str:
    """The generator reads one media type for each listed status, and gives `None` for any other body."""
    content: Json = {}
    for response in operation["responses"].values():
        content |= resolved(response, contract).get("content", {})
    branches: list[str] = []
    types = []
    if "import Problem" not in source.replace(IMPORTS, ""):
        types.append("Problem")
    streamed = [content[name] for name in STREAMED if name in content]
    if streamed:
        branches, item_types = _stream_branches(streamed[0])
        types += [f"list[{item_type}]" for item_type in item_types]
    if PROTOBUF in content:
        branches.append("if media_type(response) == PROTOBUF:")
        branches.append("    return as_file(response) if response.is_success else as_problem(response)")
        types.append("File")
    source = _replaced(source, r"^def _parse_response.*", r"\g<0>" + "".join(f"\n    {b}" for b in branches))
    if "default" not in operation["responses"]:
        source = _replaced(
            source,
            r"(UnexpectedStatus\(.*\s+else:\s+return )None",
            r"\1as_problem(response) if response.content else None",
        )
    source = source.replace("= body.payload", "= body.payload.read()")  # The async client takes no file.
    source = source.replace("Problem.from_dict(response.json())", "as_problem(response)")
    added = "".join(f"{each} | " for each in types)
    return _replaced(source, r"\) -> (?!dict\[str, Any\]:)(Response\[)?", rf"\g<0>{added}")


def _stream_branches(media: Json) -> tuple[list[str], list[str]]:
    """The lines that return a stream's items as a list, and the types of those items."""
    lines = ["if media_type(response) in STREAMED:"]
    item_type, items = _items(media.get("x-replay-item", {}))
    types = [item_type]
    if "x-replay-item-if" in media:
        case = media["x-replay-item-if"]
        other_type, other_items = _items(case["item"])
        lines.append(f"    if response.request.url.params.get({case['parameter']!r}) == {case['value']!r}:")
        lines.append(f"        return {other_items}")
        types.append(other_type)
    return [*lines, f"    return {items}"], types


def _items(schema: Json) -> tuple[str, str]:
    name = referred_name(schema).replace("AdeEvent", "RunEvent") if "$ref" in schema else ""
    if name not in UNIONS:
        return "dict[str, Any]", "streamed_items(response)"
    return f"events.{name}", f"[events.{snake_case(name)}(each) for each in streamed_items(response)]"
