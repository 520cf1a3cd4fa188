"""Reads the contracts and folds their files into self-contained OpenAPI 3.1 documents."""

from pathlib import Path
from typing import Any

from replay_contract_tools._document import ContractError, Json, is_usable_name, operations, resolve
from replay_contract_tools._sources import load, whole

COMMON = "common"

# Answers that the server's shared layers give, so that no operation has to list them.
GUARD_ANSWERS = {
    "400": "BadRequest",
    "401": "Unauthorized",
    "403": "Forbidden",
    "429": "TooManyRequests",
    "503": "Unavailable",
}
BODY_ANSWERS = {"408": "RequestTimeout", "413": "TooLarge", "415": "UnsupportedType"}


class Bundler:
    """Bundles every API of a project. A component's name is unique across all of them."""

    def __init__(self, root: Path) -> None:
        self._root = root.resolve()
        self._common = self._root / "openapi" / f"{COMMON}.yaml"
        self._origins: dict[tuple[str, str], Path] = {}
        self._components: dict[str, Json] = {}
        files = sorted(set(self._common.parent.glob("*.yaml")) - {self._common})
        self._standalone = [file for file in files if load(file).get("x-replay-standalone")]
        self._files = [file for file in files if file not in self._standalone]
        # A folder with some of a server's contracts still names every kind of stream that the server has.
        apis = load(self._common).get("x-replay-elsewhere", {}) | {
            each.stem: load(each) for each in self._files
        }
        streams = {api: apis[api].get("x-replay-streams", []) for api in sorted(apis)}
        # What `x-replay-enum` stands for: every kind of stream, or the APIs that have cross views.
        self._names = {
            "streams": [name for names in streams.values() for name in names],
            "sources": [api for api, names in streams.items() if api in names],
        }
        self._on_request = [
            name for api, names in streams.items() if apis[api].get("x-replay-on-request") for name in names
        ]

    def bundle_all(self) -> dict[str, Json]:
        documents = {file.stem: self._bundle(file) for file in self._files}
        for file in sorted((self._root / "schemas").glob("*/*.json")):
            if file not in self._origins.values():
                raise whole(file).error("no contract refers to it; list it in common/any.json")
            if not load(file).get("examples"):
                raise whole(file).error("an event schema needs `examples`")
        return documents

    def bundle_standalone(self) -> dict[str, Json]:
        """The contracts that the server does not serve. They get no stub, and no part in the SDKs."""
        return {file.stem: self._bundle(file) for file in self._standalone}

    def homes(self) -> dict[str, str]:
        """For each schema, the API whose contract or whose folder of schemas defines it."""
        homes = {}
        for (section, name), file in self._origins.items():
            if section == "schemas":
                in_folder = file.is_relative_to(self._root / "schemas")
                home = file.relative_to(self._root).parts[1] if in_folder else file.stem
                homes[name] = home if home.isidentifier() else COMMON
        return homes

    def merge(self, documents: dict[str, Json]) -> Json:
        common = load(self._common)
        paths: Json = {}
        components: dict[str, Json] = {}
        for name, document in documents.items():
            repeated = paths.keys() & document["paths"].keys()
            if repeated:
                source = whole(self._common.with_stem(name))
                raise source.error(f"another contract has the path {min(repeated)}", ["paths", min(repeated)])
            paths |= document["paths"]
            for section, entries in document["components"].items():
                components.setdefault(section, {}).update(entries)
        tags = [tag for document in documents.values() for tag in document["tags"]]
        merged = {**common, "tags": tags, "paths": paths, "components": _sorted(components)}
        merged["x-replay-streams"] = self._names["streams"]
        merged["x-replay-on-request"] = self._on_request
        ids = set()
        for path, method, operation in operations(merged):
            if operation["operationId"] in ids:
                source = whole(self._common.with_stem(operation["tags"][0]))
                reason = f"two operations have the id {operation['operationId']}"
                raise source.error(reason, ["paths", path, method, "operationId"])
            ids.add(operation["operationId"])
        return merged

    def _bundle(self, file: Path) -> Json:
        source, common = load(file), load(self._common)
        if not is_usable_name(file.stem):
            raise whole(file).error(f"an API is named after its file, and `{file.stem}` cannot be one's name")
        if "security" not in common or "securitySchemes" not in common.get("components", {}):
            raise whole(self._common).error("it needs `security`, and `securitySchemes` among its components")
        self._components = {"securitySchemes": common["components"]["securitySchemes"]}
        document: Json = self.copy({k: v for k, v in source.items() if k != "components"}, file)
        document.setdefault("paths", {})
        for section, entries in source.get("components", {}).items():
            for name in entries:
                self._include(f"#/components/{section}/{name}", file)
        for path, method, operation in operations(document):
            self._complete(operation, file, path, method)
            if source.get("x-replay-extension"):
                operation["x-replay-extension"] = True
        document["security"] = common["security"]
        document["tags"] = [{"name": file.stem, "description": source["info"].get("description", "")}]
        document["components"] = _sorted(self._components)
        for name, schema in self._components.get("schemas", {}).items():
            if "discriminator" in schema:
                _map_variants(document, schema, self._origins["schemas", name])
        return document

    def _complete(self, operation: Json, file: Path, path: str, method: str) -> None:
        route = f"{method.upper()} {path}"
        if "operationId" not in operation:
            raise whole(file).error(f"{route} needs an operationId", ["paths", path, method])
        operation["tags"] = [file.stem]
        if "x-replay-ticket" in operation:
            operation["security"] = [*load(self._common)["security"], {"streamTicket": []}]
        answers = dict(BODY_ANSWERS) if "requestBody" in operation else {}
        if "{" in route:
            answers["404"] = "NotFound"
        if operation.get("security") != []:
            answers |= GUARD_ANSWERS
            # An operation that says nothing is guarded all the same.
            reads = route.startswith("GET ")
            access = ("conversations:read", "viewer") if reads else ("conversations:write", "member")
            operation.setdefault("x-replay-access", {"scope": access[0], "role": access[1]})
        shared: Json = {
            status: {"$ref": self._include(f"#/components/responses/{name}", self._common)}
            for status, name in answers.items()
        }
        own = operation.pop("x-replay-error", None)
        if own:
            shared = dict.fromkeys(shared, own)
        operation["responses"] = dict(sorted((shared | operation.get("responses", {})).items()))

    def copy(self, node: Any, file: Path) -> Any:
        """A part of a file, with its references made local."""
        if isinstance(node, list):
            return [self.copy(item, file) for item in node]
        if not isinstance(node, dict):
            return node
        if "x-replay-enum" in node:
            node = dict(node)
            node["enum"] = [*self._names[node.pop("x-replay-enum")], *node.get("enum", [])]
            if self._on_request:
                node["x-replay-on-request"] = self._on_request
        return {
            str(key): self._include(value, file) if key == "$ref" else self.copy(value, file)
            for key, value in node.items()
        }

    def _include(self, reference: str, referrer: Path) -> str:
        """Make what a reference points at a component, and return the local reference to it."""
        location, _, pointer = reference.partition("#")
        file = (referrer.parent / location).resolve() if location else referrer
        steps = pointer.split("/")[1:]
        try:
            target = load(file)
            for step in steps:
                target = target[step]
            name = steps[-1] if steps else target["title"]
        except (KeyError, TypeError) as missing:
            raise ContractError(f"{referrer}: {reference} has no {missing}") from None
        section = steps[1] if steps[:1] == ["components"] else "schemas"
        if self._origins.setdefault((section, name), file) != file:
            reason = f"this and {self._origins[section, name]} both define {name}"
            raise whole(file).error(reason, steps or ["title"])
        entries = self._components.setdefault(section, {})
        if name not in entries:
            entries[name] = {}  # Ends a cycle of references.
            own = {k: v for k, v in target.items() if k not in ("$schema", "$defs")}
            entries[name] = self.copy(own, file)
            if "properties" in own and len(own.get("allOf", ())) == 1:
                # openapi-python-client takes a lone `allOf` for an alias, and silently drops the properties.
                entries[name]["allOf"].append({"description": "With the properties beside this list."})
        return f"#/components/{section}/{name}"


def _sorted(components: dict[str, Json]) -> Json:
    return {section: dict(sorted(entries.items())) for section, entries in sorted(components.items())}


def _map_variants(document: Json, union: Json, file: Path) -> None:
    """Fill in a discriminator's mapping from the constant that each variant holds."""
    field = union["discriminator"]["propertyName"]
    mapping = union["discriminator"]["mapping"] = {}
    for variant in union.get("oneOf", ()):
        tag = resolve(document, variant).get("properties", {}).get(field, {}).get("const")
        if not isinstance(tag, str) or tag in mapping or "$ref" not in variant:
            reason = f"{variant.get('$ref', 'a variant')} needs a name, and a `const` of its own for {field}"
            raise whole(file).error(reason, ["oneOf"])
        mapping[tag] = variant["$ref"]
