"""What an SDK is made from, in a wheel or in a checkout."""

import json
import re
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from replay_contracts.documents import METHODS, document, document_bytes

Json = dict[str, Any]

_PACKAGE = Path(__file__).resolve().parents[1]
IN_WHEEL = (_PACKAGE / "sdk").is_dir()
ROOT = _PACKAGE if IN_WHEEL else _PACKAGE.parents[1]
HELPERS = ROOT / "sdk"


class SdkError(Exception):
    """The SDK cannot be made."""


def contract_of(apis: Sequence[str], whole: Json | None = None) -> Json:
    """A private copy of the 3.1 document, Replay's own unless one is given, cut down to these APIs."""
    contract: Json = json.loads(json.dumps(whole) if whole else document_bytes())
    _group_by_own_tags(contract)
    known = [tag["name"] for tag in contract["tags"]]
    for api in apis:
        if api not in known:
            raise SdkError(f"there is no API {api!r}; the APIs are {', '.join(known)}")
    if not apis:
        return contract
    for path, method, operation in list(path_operations(contract)):
        if operation["tags"][0] not in apis:
            del contract["paths"][path][method]
    contract["tags"] = [tag for tag in contract["tags"] if tag["name"] in apis]
    contract["paths"] = {path: item for path, item in contract["paths"].items() if item.keys() & set(METHODS)}
    # The helpers read refusals with `Problem`.
    roots = [contract["paths"], {"$ref": "#/components/schemas/Problem"}]
    for api in () if whole else apis:
        roots += [{"$ref": f"#/components/schemas/{name}"} for name in document(api)["components"]["schemas"]]
    used = _reached(roots, contract)
    for section in contract["components"].keys() - {"securitySchemes"}:
        entries = contract["components"][section].items()
        contract["components"][section] = {
            name: entry for name, entry in entries if f"#/components/{section}/{name}" in used
        }
    return contract


def _group_by_own_tags(contract: Json) -> None:
    """An ordinary document is loaded as one API. Its client is easier to explore by the document's tags."""
    described = {tag["name"]: tag for tag in contract["tags"]}
    tags = {}
    for operation in operations(contract):
        operation["tags"] = operation.get("x-replay-tags") or operation["tags"]
        name = operation["tags"][0]
        tags[name] = described.get(name, {"name": name})
    if not tags:
        raise SdkError("the contract has no operation")
    contract["tags"] = list(tags.values())


def _reached(roots: list[Json], contract: Json) -> set[str]:
    found: set[str] = set()
    while roots:
        for reference in re.findall(r'"(#/components/[^/"]+/[^/"]+)', json.dumps(roots.pop())):
            _, _, section, name = reference.split("/")
            if reference not in found:
                found.add(reference)
                roots.append(contract["components"].get(section, {}).get(name, {}))
    return found


def is_replays(contract: Json) -> bool:
    """Whether it has any of Replay's own routes, for which the SDKs have helpers that are written by hand."""
    own = {(path, operation["operationId"]) for path, _, operation in path_operations(document())}
    shares = any((path, each["operationId"]) in own for path, _, each in path_operations(contract))
    return shares and "x-replay-streams" in contract


def path_operations(contract: Json) -> Iterator[tuple[str, str, Json]]:
    for path, item in contract.get("paths", {}).items():
        yield from ((path, method, item[method]) for method in item if method in METHODS)


def operations(contract: Json) -> Iterator[Json]:
    return (operation for _, _, operation in path_operations(contract))


def resolved(node: Any, contract: Json) -> Json:
    """What a reference ends at. The schemas `true` and `false` count as empty."""
    followed = set()
    while isinstance(node, dict) and "$ref" in node:
        reference = node["$ref"]
        if reference in followed:
            raise SdkError(f"the reference {reference} leads to itself")
        followed.add(reference)
        node = contract
        try:
            for part in unquote(reference).split("/")[1:]:
                node = node[
                    int(part) if isinstance(node, list) else part.replace("~1", "/").replace("~0", "~")
                ]
        except (LookupError, ValueError, TypeError):
            raise SdkError(f"the reference {reference} leads nowhere") from None
    return node if isinstance(node, dict) else {}


def without_other_apis(text: str, contract: Json) -> str:
    """Drops each paragraph whose comment names, with `@api`, an API that the SDK leaves out."""
    apis = {tag["name"] for tag in contract["tags"]} if is_replays(contract) else set()
    paragraphs = text.split("\n\n")
    return "\n\n".join(each for each in paragraphs if apis.issuperset(re.findall(r"@api (\w+)", each)))


def referred_name(reference: Json) -> str:
    return str(reference["$ref"]).rpartition("/")[2]


def run(
    step: str, command: Sequence[str | Path], folder: Path, environment: Mapping[str, str] | None = None
) -> None:
    """Runs a tool, and shows its output only if it fails."""
    result = subprocess.run(
        command,
        cwd=folder,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        check=False,
    )
    if result.returncode:
        raise SdkError(f"{step} failed:\n{result.stdout.strip()}")
