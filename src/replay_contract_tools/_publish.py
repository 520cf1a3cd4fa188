"""Adds what linters and generators expect of a document, and no contract needs to spell out."""

from copy import deepcopy
from typing import Any

from replay_contract_tools._document import Json, operations

NOT_HTTP = {
    "description": "The request is not valid HTTP.",
    "x-replay-extension": True,
    "content": {"text/plain": {"schema": {"type": "string"}}},
}


def published(bundled: Json) -> Json:
    """The address is relative. A server that serves the document puts its own there."""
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
