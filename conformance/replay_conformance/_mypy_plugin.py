"""Makes mypy hold the field names in what a check expects to the type of what it saw.

`holds(state, {"totalSteps": 3})` expects a part of a TypedDict, which no annotation can say.
"""

from collections.abc import Callable, Iterator
from typing import Any

from mypy import nodes
from mypy.errorcodes import TYPEDDICT_ITEM
from mypy.plugin import FunctionContext, Plugin
from mypy.types import CallableType, Instance, Type, TypedDictType, UnionType, get_proper_type

VERDICTS = "replay_conformance.verdicts"


def _members(seen: Type) -> list[Any]:
    proper = get_proper_type(seen)
    if isinstance(proper, UnionType):
        return [member for item in proper.items for member in _members(item)]
    return [proper]


def _field(context: FunctionContext, seen: list[Any], key: nodes.Expression | None) -> list[Any]:
    """The types of a field, which one of the TypedDicts must have."""
    shapes = [each for each in seen if isinstance(each, TypedDictType)]
    if not (shapes and isinstance(key, nodes.StrExpr)):
        return []
    found = [
        member for each in shapes if key.value in each.items for member in _members(each.items[key.value])
    ]
    if not found:
        message = f'TypedDict "{shapes[0].fallback.type.name}" has no key "{key.value}"'
        context.api.fail(message, key, code=TYPEDDICT_ITEM)
    return found


def _assigned(statements: list[nodes.Statement], variable: object) -> Iterator[nodes.Expression]:
    for statement in statements:
        if isinstance(statement, nodes.AssignmentStmt):
            if any(getattr(target, "node", None) is variable for target in statement.lvalues):
                yield statement.rvalue
        elif isinstance(statement, nodes.ForStmt | nodes.WithStmt):
            yield from _assigned(statement.body.body, variable)


def _check(context: FunctionContext, seen: list[Any], expected: nodes.Expression, depth: int = 0) -> None:
    if not seen or depth > 12:
        return
    parts: list[tuple[list[Any], nodes.Expression]] = []
    lists = [each for each in seen if isinstance(each, Instance) and each.type.fullname == "builtins.list"]
    items = [member for each in lists for member in _members(each.args[0])]
    if isinstance(expected, nodes.DictExpr):
        parts = [
            (seen if key is None else _field(context, seen, key), value) for key, value in expected.items
        ]
    elif isinstance(expected, nodes.ListExpr):
        parts = [(items, item) for item in expected.items]
    elif isinstance(expected, nodes.ListComprehension):
        parts = [(items, expected.generator.left_expr)]
    elif isinstance(expected, nodes.OpExpr):
        parts = [(seen, expected.left), (seen, expected.right)]
    elif isinstance(expected, nodes.NameExpr):
        checker: Any = context.api
        if function := checker.scope.current_function():
            parts = [(seen, value) for value in _assigned(function.body.body, expected.node)]
    for types, part in parts:
        _check(context, types, part, depth + 1)


def _comparison(context: FunctionContext) -> Type:
    if len(context.args) > 1 and context.args[0] and context.args[1]:
        _check(context, _members(context.arg_types[0][0]), context.args[1][0])
    return context.default_return_type


def _field_names(context: FunctionContext) -> Type:
    shape = get_proper_type(context.arg_types[0][0])
    if isinstance(shape, CallableType):
        for name in context.args[1]:
            _field(context, _members(shape.ret_type), name)
    return context.default_return_type


HOOKS = {
    f"{VERDICTS}.holds": _comparison,
    f"{VERDICTS}.same": _comparison,
    f"{VERDICTS}.field_names": _field_names,
}


class ExpectedKeys(Plugin):
    def get_function_hook(self, fullname: str) -> Callable[[FunctionContext], Type] | None:
        return HOOKS.get(fullname)


def plugin(version: str) -> type[Plugin]:
    return ExpectedKeys
