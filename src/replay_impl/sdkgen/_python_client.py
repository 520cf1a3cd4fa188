"""Writes the Python client: a class for each API, `Replay` and `AsyncReplay` over them, and the exports."""

import textwrap
from pathlib import Path

from replay_impl.sdkgen._methods import ClientMethod, methods_by_api
from replay_impl.sdkgen._python_methods import MethodSource, docstring, identifier
from replay_impl.sdkgen._python_types import PythonTypes
from replay_impl.sdkgen._spelling import open_values, write_readme
from replay_impl.sdkgen.sources import Json

API_MODULE = """\
from __future__ import annotations

import builtins
import datetime
from collections.abc import AsyncGenerator, Generator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, Unpack

from .. import blocking, models, nonblocking, paging
from .._methods import Api as _Api
from .._methods import AsyncPages, Pages, as_is, each_with, form_of, joined, json_text, new_key, parts_of
from .._methods import request_to
from ..calls import _json
from ..outbox import RecorderOptions
from ..resuming import StreamReader

if TYPE_CHECKING:
    from .. import events, wire
"""
CLIENT_MODULE = """\
from __future__ import annotations

from typing import TYPE_CHECKING

from ._connection import Blocking, Nonblocking

if TYPE_CHECKING:
    {imports}
"""
CLIENT = '''

class {name}({base}):
    """A client{manner}. By default it reads {prefix}_SERVER_URL and {prefix}_TOKEN."""

    _URL_VARIABLE = "{prefix}_SERVER_URL"
    _TOKEN_VARIABLE = "{prefix}_TOKEN"
'''
PROPERTY = """
    @property
    def {api}(self) -> _{api}.{name}:
        {docstring}
        from ._apis.{api} import {name}

        return {name}(self._connection)
"""
PACKAGE = '''\
"""A typed client. Start with `{name}` or `Async{name}`. Each name is loaded when it is first used."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    {imports}
else:
    _MODULES = {modules}

    def __getattr__(name: str) -> Any:
        if name in _MODULES:
            return getattr(import_module(f".{{_MODULES[name]}}", __name__), name)
        if name in {submodules}:
            return import_module(f".{{name}}", __name__)
        raise AttributeError(f"module {{__name__!r}} has no attribute {{name!r}}")

    def __dir__() -> list[str]:
        return [*globals(), *_MODULES]


__all__ = {names}
'''
EXPORTS = {
    "calls": ["Refused", "Unreachable"],
    "client": ["AuthenticatedClient", "Client"],
    "outbox": ["RecordingFailed", "Rejection"],
    "playback": ["RecordedToolError", "recorded"],
    "_methods": ["AsyncPages", "Pages"],
}


def write(target: Path, contract: Json) -> list[str]:
    """Returns remarks. The package `shop_client` has the class `Shop`, which reads SHOP_TOKEN."""
    brand = target.name.removesuffix("_client")
    types = PythonTypes(target, contract)
    apis = {identifier([api]): methods for api, methods in methods_by_api(contract).items()}
    (target / "_apis").mkdir()
    (target / "_apis" / "__init__.py").touch()
    for api, methods in apis.items():
        classes = [_api_class(api, methods, contract, types, is_async) for is_async in (False, True)]
        (target / "_apis" / f"{api}.py").write_text("\n\n".join([API_MODULE, *classes]), encoding="utf-8")
    (target / "_client.py").write_text(_clients(brand, apis), encoding="utf-8")
    (target / "__init__.py").write_text(_package(target, _class_name(brand)), encoding="utf-8")
    listed = {f"{api}.{identifier(each.words)}": each for api, methods in apis.items() for each in methods}
    write_readme(target.parent / "README.md", contract, listed, target.name)
    if types.without_model:
        return [f"The generator made no model of {', '.join(sorted(types.without_model))}; these stay dicts."]
    return []


def _class_name(name: str) -> str:
    return name.title().replace("_", "")


def _api_class_name(api: str, is_async: bool) -> str:
    name = f"{_class_name(api)}Api"
    return f"Async{name}" if is_async else name


def _api_class(
    api: str, methods: list[ClientMethod], contract: Json, types: PythonTypes, is_async: bool
) -> str:
    open_names = open_values(contract, methods)
    sources = [str(MethodSource(method, contract, types, open_names, is_async)) for method in methods]
    members = "\n\n".join([docstring([methods[0].about_api]), *sources])
    return f"class {_api_class_name(api, is_async)}(_Api):\n{textwrap.indent(members, '    ')}\n"


def _clients(brand: str, apis: dict[str, list[ClientMethod]]) -> str:
    source = CLIENT_MODULE.format(
        imports="\n    ".join(f"from ._apis import {api} as _{api}" for api in apis)
    )
    for is_async, base, manner in ((False, "Blocking", ""), (True, "Nonblocking", " for asyncio")):
        name = f"Async{_class_name(brand)}" if is_async else _class_name(brand)
        source += CLIENT.format(name=name, base=base, manner=manner, prefix=brand.upper())
        for api, methods in apis.items():
            about = docstring([" ".join(methods[0].about_api.split())])
            source += PROPERTY.format(api=api, name=_api_class_name(api, is_async), docstring=about)
    return source


def _package(target: Path, name: str) -> str:
    exports = EXPORTS | {"_client": [name, f"Async{name}"]}
    modules = {each: module for module, names in exports.items() for each in names}
    modules = {each: module for each, module in modules.items() if (target / f"{module}.py").exists()}
    return PACKAGE.format(
        name=name,
        imports="\n    ".join(f"from .{module} import {each}" for each, module in modules.items()),
        modules=modules,
        submodules=("client", "models") if "Client" in modules else ("models",),
        names=tuple(sorted(modules)),
    )
