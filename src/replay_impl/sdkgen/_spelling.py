"""What the writers of both languages decide alike: of parameters, and of the README."""

import re
from pathlib import Path

from replay_impl.sdkgen._methods import ClientMethod, fields_of
from replay_impl.sdkgen.sources import Json, referred_name, resolved, without_other_apis


def open_values(contract: Json, methods: list[ClientMethod]) -> set[str]:
    """The fields that are any text in an API's lists. A filter of that name must take any text too."""
    fields = [fields_of(method.item, contract) for method in methods if method.kind == "pages"]
    return {
        name
        for each in fields
        for name, schema in each.items()
        if isinstance(schema, dict) and schema.get("type") == "string" and "enum" not in schema
    }


def takes_any_text(parameter: Json, contract: Json, open_names: set[str]) -> bool:
    """Whether a value from another answer, which a newer server may have added, must fit beside its enum."""
    schema = resolved(parameter.get("schema", {}), contract)
    names_an_api = "x-replay-on-request" in resolved(schema.get("items", schema), contract)
    return names_an_api or parameter.get("in") == "path" or parameter["name"] in open_names


def separator_of(parameter: Json, contract: Json) -> str | None:
    """What joins a list in the query, or None if the parameter is repeated."""
    kinds = resolved(parameter.get("schema", {}), contract).get("type", ())
    style = parameter.get("style", "form")
    if parameter.get("in") != "query" or "array" not in kinds or parameter.get("explode", style == "form"):
        return None
    return {"spaceDelimited": " ", "pipeDelimited": "|"}.get(style, ",")


def write_readme(file: Path, contract: Json, methods: dict[str, ClientMethod], package: str) -> None:
    """Fits the README to the SDK's name and APIs, and lists the methods at its end."""
    brand = package.removesuffix("_client")
    text = re.sub(r" ?<!--.*?-->", "", without_other_apis(file.read_text(encoding="utf-8"), contract))
    text = text.replace("replay_client", package).replace("replay-client", package.replace("_", "-"))
    text = text.replace("REPLAY_", f"{brand.upper()}_").replace("Replay", brand.title().replace("_", ""))
    rows = ["| Method | Route | Purpose |", "| --- | --- | --- |"]
    for name, method in methods.items():
        purpose = " ".join(method.summary.replace("|", "/").split())
        rows.append(f"| `{name}` | `{method.verb.upper()} {method.path}` | {purpose} |")
    file.write_text(f"{text.rstrip()}\n\n" + "\n".join(rows) + "\n", encoding="utf-8")


def component_of(schema: Json) -> str | None:
    return referred_name(schema) if "$ref" in schema else None
