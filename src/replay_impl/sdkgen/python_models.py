"""Adds to the generated models: the unions of events, and the names that the first SDK had."""

import re
from pathlib import Path

from replay_impl.sdkgen.sources import Json, referred_name

UNIONS = (
    "WorkflowFrame",
    "ExecutionEvent",
    "SessionEvent",
    "RunEvent",
    "ThreadEvent",
    "DialectEvent",
    "TraceEvent",
)
NUMBERED_MODELS = Path(__file__).with_name("numbered_models.txt")
EVENTS = '''\
"""The unions of events, and how a JSON object becomes one of their models.

An event of a type that this SDK does not know becomes a `models.Unknown`.
"""

from typing import Any, TypeAlias

from . import models
'''
UNION = """

{name}: TypeAlias = {variants}
_{name}: dict[Any, type[{name}]] = {{{mapping}}}


def {function}(value: dict[str, Any]) -> {name}:
    model = _{name}.get(value.get("{field}"), {other})
    try:
        return model.from_dict(value)
    except ValueError:  # A constant, such as the version of its schema, has a new value.
        return models.Unknown.from_dict(value)
"""
_LAZY_INDEX = '''\
"""The models of requests and answers. Each is loaded when it is first used."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    {imports}
else:
    _MODULES = {modules}

    def __getattr__(name: str) -> Any:
        if name in _MODULES:
            globals()[name] = getattr(import_module(f".{{_MODULES[name]}}", __name__), name)
            return globals()[name]
        if name in _MODULES.values():
            return import_module(f".{{name}}", __name__)
        raise AttributeError(f"module {{__name__!r}} has no attribute {{name!r}}")

    def __dir__() -> list[str]:
        return list(_MODULES)


__all__ = {names}
'''


def snake_case(name: str) -> str:
    return re.sub(r"(?<=.)(?=[A-Z0-9])", "_", name).lower()


def write_events(target: Path, contract: Json) -> None:
    schemas = contract["components"]["schemas"]
    unions = [_union(name, schemas) for name in UNIONS if name in schemas]
    (target / "events.py").write_text(EVENTS + "".join(unions))


def _union(name: str, schemas: Json) -> str:
    union, others = schemas[name], ["models.Unknown"]
    if "anyOf" in union:  # The known types, and one schema for every other.
        known, other = map(referred_name, union["anyOf"])
        union = schemas[known]
        others.insert(0, f"models.{other}")
    mapping = union["discriminator"]["mapping"]
    models = {tag: f"models.{reference.rpartition('/')[2]}" for tag, reference in mapping.items()}
    return UNION.format(
        name=name,
        function=snake_case(name),
        field=union["discriminator"]["propertyName"],
        variants=" | ".join([*models.values(), *others]),
        mapping=", ".join(f"{tag!r}: {model}" for tag, model in models.items()),
        other=others[0],
    )


def _load_on_use(target: Path) -> None:
    """Making every model's class takes most of a second, and a program needs few of them."""
    index = target / "models" / "__init__.py"
    source = index.read_text(encoding="utf-8")
    imports = re.findall(r"^from \.(\w+) import (\w+)(.*)", source, re.MULTILINE)
    index.write_text(
        _LAZY_INDEX.format(
            imports="\n    ".join(f"from .{module} import {name} as {name}" for module, name, _ in imports),
            modules={name: module for module, name, _ in imports},
            names=tuple(sorted(name for _, name, alias in imports if not alias)),
        ),
        encoding="utf-8",
    )


def keep_numbered_names(target: Path) -> None:
    """`RoleType3Type1` is now `Role`. The old name, and its module, stay as an alias."""
    exports = ["\n# Earlier names."]
    for old in NUMBERED_MODELS.read_text().split():
        new = re.sub(r"Type\d", "", old)
        old_module, new_module = snake_case(old), snake_case(new)
        module = target / "models" / f"{new_module}.py"
        if not module.exists():  # It belongs to an API that was left out.
            continue
        lines = [
            f'"""An earlier name of `{new}`."""',
            f"from . import {new_module} as _new",
            f"{old} = _new.{new}",
        ]
        if f"def check_{new_module}(" in module.read_text(encoding="utf-8"):
            lines.append(f"{old_module.upper()}_VALUES = _new.{new_module.upper()}_VALUES")
            lines.append(f"check_{old_module} = _new.check_{new_module}")
        module.with_stem(old_module).write_text("\n".join(lines))
        exports.append(f"from .{old_module} import {old} as {old}")
    with open(target / "models" / "__init__.py", "a", encoding="utf-8") as index:
        index.write("\n".join(exports) + "\n")
