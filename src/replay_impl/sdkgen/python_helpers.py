"""Fits the helper modules to the SDK's APIs, and derives their asyncio twins."""

import ast
import re
from collections.abc import Iterable
from pathlib import Path

from replay_impl.sdkgen.python_models import UNIONS
from replay_impl.sdkgen.sources import Json, is_replays

# They hold no logic, and reach the network only through `blocking`. A twin imports `nonblocking` instead.
MODULES = ("pages", "streams", "recorder")
AIO = '''\
"""The helpers for asyncio: `async for` pages and streams, and an `async with` recorder."""

from . import pages, recorder, streams

__all__ = ["pages", "recorder", "streams"]
'''


def write(target: Path, contract: Json) -> None:
    if not is_replays(contract):
        for name in (*MODULES, "playback"):
            (target / f"{name}.py").unlink()
        _fit(target / "encoding.py", contract, absent=["Problem"])
        _fit(target / "paging.py", contract, absent=["wire", "by_day"])
        return
    (target / "aio").mkdir()
    (target / "aio" / "__init__.py").write_text(AIO)
    for name in MODULES:
        module = target / f"{name}.py"
        _fit(module, contract)
        source = module.read_text(encoding="utf-8").replace("from .blocking ", "from .nonblocking ")
        source = re.sub(r"^from \.", "from ..", source, flags=re.MULTILINE)
        (target / "aio" / module.name).write_text(source, encoding="utf-8")


def _fit(module: Path, contract: Json, absent: Iterable[str] = ()) -> None:
    """Drops the imports of absent APIs and names, and each function that needs one of them."""
    source = module.read_text(encoding="utf-8")
    apis = {f"api.{tag['name']}" for tag in contract["tags"]}
    absent = {*absent, *(name for name in UNIONS if name not in contract["components"]["schemas"])}
    dropped: set[int] = set()
    for node in ast.parse(source).body:
        if not isinstance(node, ast.ImportFrom | ast.FunctionDef):
            continue
        needed = absent.isdisjoint(re.findall(r"\w+", ast.unparse(node)))
        if isinstance(node, ast.ImportFrom) and str(node.module).startswith("api."):
            needed = node.module in apis
        if not needed:
            absent |= (
                {alias.name for alias in node.names} if isinstance(node, ast.ImportFrom) else {node.name}
            )
            dropped |= set(range(node.lineno, (node.end_lineno or node.lineno) + 1))
    lines = enumerate(source.splitlines(keepends=True), start=1)
    module.write_text("".join(line for number, line in lines if number not in dropped), encoding="utf-8")
