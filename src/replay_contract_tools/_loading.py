"""Finds the contracts at a path, checks them and bundles them."""

import re
from copy import deepcopy
from pathlib import Path
from typing import Any

from replay_contract_tools._bundle import Bundler
from replay_contract_tools._checks import check_syntax, check_values
from replay_contract_tools._document import ContractError, Contracts, Json, operations
from replay_contract_tools._ordinary import bundle_ordinary
from replay_contract_tools._sources import load

SUFFIXES = (".yaml", ".yml", ".json")
VERSION_KEY = re.compile(rb"""(?m)(^|["'])(openapi|swagger)["']?\s*:\s*["']?\d""")
NOT_HTTP = {
    "description": "The request is not valid HTTP.",
    "x-replay-extension": True,
    "content": {"text/plain": {"schema": {"type": "string"}}},
}


def load_contracts(path: Path) -> Contracts:
    load.cache_clear()  # The files may have changed since the last call.
    try:
        if (path / "openapi" / "common.yaml").is_file():
            return _bundle_folder(path.resolve())
        return bundle_ordinary(_only_document(path).resolve())
    except RecursionError:
        raise ContractError(f"{path}: it nests too deeply, or a schema is made of itself") from None
    except OSError as error:
        raise ContractError(f"{error.filename or path}: {error.strerror}") from None


def _bundle_folder(root: Path) -> Contracts:
    check_syntax(root)
    bundler = Bundler(root)
    documents = bundler.bundle_all()
    merged = bundler.merge(documents)
    homes = bundler.homes()
    check_values(root, bundler.copy, merged["components"])
    standalone = Bundler(root).bundle_standalone()
    unions = [file for file in sorted(root.glob("schemas/*/common/any.json")) if "title" in load(file)]
    return Contracts(
        _published(merged),
        merged,
        {api: _published(document) for api, document in documents.items()},
        {api: _published(document) for api, document in standalone.items()},
        homes,
        {file.parts[-3]: load(file)["title"] for file in unions if file.parts[-3] in documents},
    )


def _only_document(path: Path) -> Path:
    if not path.is_dir():
        if (path.parent / "common.yaml").is_file() and path.resolve().parent.name == "openapi":
            raise ContractError(f"{path} belongs with its common.yaml; name the folder {path.parent / '..'}")
        return path
    files = sorted(file for file in [*path.glob("*"), *path.glob("openapi/*")] if file.suffix in SUFFIXES)
    documents = [file for file in files if file.is_file() and VERSION_KEY.search(file.read_bytes())]
    if not documents:
        raise ContractError(f"{path}: there is no OpenAPI document in this folder, or in its openapi/")
    if len(documents) > 1:
        names = ", ".join(str(file.relative_to(path)) for file in documents[:10])
        raise ContractError(f"{path}: it holds several OpenAPI documents, so name one of them: {names}")
    return documents[0]


def _published(bundled: Json) -> Json:
    """With what linters and generators expect. A server that serves it puts its own address in."""
    document = {"openapi": bundled["openapi"], "info": bundled["info"], "servers": [{"url": "/"}]}
    document |= deepcopy(bundled)
    _declare_tested_properties(document["components"].get("schemas", {}))
    for _, _, operation in operations(document):
        if not any(status.startswith("4") for status in operation["responses"]):
            operation["responses"] = dict(sorted((operation["responses"] | {"400": NOT_HTTP}).items()))
    return document


def _declare_tested_properties(node: Any, testing: bool = False) -> None:
    """Under `not` or in a condition, a linter takes `required` without `properties` for a typo."""
    if isinstance(node, list):
        for item in node:
            _declare_tested_properties(item, testing)
    elif isinstance(node, dict):
        for key, value in node.items():
            if key != "examples":
                _declare_tested_properties(value, testing or key in ("not", "if", "then", "else"))
        if testing and isinstance(node.get("required"), list):
            for name in node["required"]:
                node.setdefault("properties", {}).setdefault(name, {})
