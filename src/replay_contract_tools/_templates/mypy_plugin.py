"""Makes mypy refuse `event.get("name")` where the TypedDict has no such key.

By itself mypy allows it, so a renamed optional field would silently read as absent.
Turn this on with `plugins = ["replay_contracts.mypy_plugin"]`.
"""

from collections.abc import Callable

from mypy.errorcodes import TYPEDDICT_ITEM
from mypy.plugin import MethodContext, Plugin
from mypy.plugins.default import typed_dict_get_callback
from mypy.typeops import try_getting_str_literals
from mypy.types import Type, TypedDictType, get_proper_type


def _checked_get(context: MethodContext) -> Type:
    mapping = get_proper_type(context.type)
    if isinstance(mapping, TypedDictType) and context.args and context.args[0]:
        names = try_getting_str_literals(context.args[0][0], context.arg_types[0][0])
        title = mapping.fallback.type.name
        if names is None:
            message = f'A key of TypedDict "{title}" must be a literal, so that it can be checked'
            context.api.fail(message, context.context, code=TYPEDDICT_ITEM)
        for name in names or ():
            if name not in mapping.items:
                message = f'TypedDict "{title}" has no key "{name}"'
                context.api.fail(message, context.context, code=TYPEDDICT_ITEM)
    return typed_dict_get_callback(context)


class DeclaredKeys(Plugin):
    def get_method_hook(self, fullname: str) -> Callable[[MethodContext], Type] | None:
        return _checked_get if fullname == "typing.Mapping.get" else None


def plugin(version: str) -> type[Plugin]:
    return DeclaredKeys
