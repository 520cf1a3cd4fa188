"""Refuses a contract that is invalid, or that is valid only because JSON Schema ignores a misspelling."""

import json
from collections.abc import Callable, Collection, Iterator
from difflib import get_close_matches
from importlib.resources import files
from pathlib import Path
from typing import Any

import jsonschema_rs

from contractgen.sources import Json, Part, load, whole

ONE_SCHEMA = ("items", "not", "if", "then", "else", "additionalProperties", "propertyNames", "contains")
MANY_SCHEMAS = ("allOf", "anyOf", "oneOf", "prefixItems", "properties", "patternProperties", "$defs")
PLAIN_KEYWORDS = """
    $schema $ref $comment title description default examples deprecated readOnly writeOnly discriminator
    type enum const format pattern minLength maxLength contentMediaType contentEncoding
    minimum maximum exclusiveMinimum exclusiveMaximum multipleOf
    minItems maxItems uniqueItems required dependentRequired minProperties maxProperties
""".split()  # noqa: SIM905
KEYWORDS = {*ONE_SCHEMA, *MANY_SCHEMAS, *PLAIN_KEYWORDS}
TYPES = ("string", "integer", "number", "boolean", "null", "array", "object")
FORMATS = ("date", "date-time", "uuid", "uri", "uri-reference", "binary", "byte", "int32", "int64", "double")
OWN_KEYWORDS = [
    f"x-replay-{name}"
    for name in """
        access core dialect enum error extension item item-if max-bytes on-request raw recording standalone
        streams ticket variants widens
    """.split()  # noqa: SIM905
]
OPENAPI_SCHEMA = files("openapi_spec_validator") / "resources/schemas/v3.1/schema.json"


def source_files(root: Path) -> list[Path]:
    return [*sorted(root.glob("openapi/*.yaml")), *sorted(root.glob("schemas/**/*.json"))]


def check_syntax(root: Path) -> None:
    """What can be told from each file alone, and that its references lead somewhere."""
    openapi = jsonschema_rs.Draft202012Validator(json.loads(OPENAPI_SCHEMA.read_bytes()))
    for file in source_files(root):
        source = whole(file)
        _check_own_keywords_and_references(source)
        for schema in _schemas(source):
            _check_keywords(schema)
            _check_parameter_reference(schema)
        if file.suffix == ".yaml":
            _require(source, openapi.validate, "this is not valid OpenAPI 3.1")


def check_values(root: Path, bundled: Callable[[Any, Path], Json], components: Json) -> None:
    """Examples and defaults must match their schema, and a required field must be declared."""
    samples: list[tuple[Part, Part]] = []
    for file in source_files(root):
        for schema in _schemas(whole(file)):
            if "examples" in schema.value:
                samples += [(schema, example) for example in (schema / "examples").children()]
            if schema.value.get("default") is not None:
                samples.append((schema, schema / "default"))
            if "properties" in schema.value and "type" in schema.value:
                _check_required(schema)
    # One validator for all, with a property for each sample, since compiling the components is slow.
    properties = {
        str(number): bundled({k: v for k, v in schema.value.items() if k != "$defs"}, schema.file)
        for number, (schema, _) in enumerate(samples)
    }
    validator = jsonschema_rs.Draft202012Validator(
        {"properties": properties, "components": components}, validate_formats=True
    )
    for number, (schema, sample) in enumerate(samples):
        kind = "default" if sample.path[-1] == "default" else "example"
        complaint = f"the {kind} of {schema.value.get('title') or schema.path[-1]} breaks its schema"
        _require(sample, validator.validate, complaint, under=str(number))


def _schemas(part: Part) -> Iterator[Part]:
    if part.file.suffix == ".json":
        yield from _with_subschemas(part)
        return
    for child in part.children():
        if child.path[-1] in ("schema", "x-replay-item") or child.path[:-1] == ("components", "schemas"):
            yield from _with_subschemas(child)
        else:
            yield from _schemas(child)


def _with_subschemas(schema: Part) -> Iterator[Part]:
    if not isinstance(schema.value, dict):
        return
    yield schema
    for child in schema.children():
        if child.path[-1] in ONE_SCHEMA:
            yield from _with_subschemas(child)
        elif child.path[-1] in MANY_SCHEMAS:
            for each in child.children():
                yield from _with_subschemas(each)


def _check_keywords(schema: Part) -> None:
    for child in schema.children():
        keyword = str(child.path[-1])
        if not keyword.startswith("x-"):
            _require_known(child, keyword, KEYWORDS, "a keyword of a schema")
        if keyword == "type":
            for name in child.value if isinstance(child.value, list) else [child.value]:
                _require_known(child, name, TYPES, "a type")
        elif keyword == "format":
            _require_known(child, child.value, FORMATS, "a format")
    if not schema.path or schema.path[-1] == "schema" or schema.path[:-1] == ("components", "schemas"):
        _require(schema, jsonschema_rs.meta.validate, "this is not valid JSON Schema")


def _check_parameter_reference(schema: Part) -> None:
    """The 3.0 document must wrap such a `$ref` in `allOf`, where Connexion finds no type to convert to.

    The server and the stubs follow the reference, and would ignore a default or a limit beside it.
    """
    if "schema" not in schema.path or "$ref" not in schema.value:
        return
    if "parameters" not in schema.path[: schema.path.index("schema")]:
        return
    for child in schema.children():
        keyword = child.path[-1]
        if keyword != "$ref":
            raise child.error(
                f"a parameter's schema cannot have `{keyword}` beside `$ref`; "
                "move it to the parameter or to the named schema, or write the schema out here"
            )


def _check_own_keywords_and_references(part: Part) -> None:
    for child in part.children():
        key = child.path[-1]
        if isinstance(part.value, dict) and not isinstance(key, str):
            raise child.error(f"the key {key} must be in quotes")
        if key == "$ref":
            _follow(child)
        elif str(key).startswith("x-replay"):
            _require_known(child, key, OWN_KEYWORDS, "one of Replay's keywords")
        _check_own_keywords_and_references(child)


def _follow(reference: Part) -> Part:
    location, _, pointer = str(reference.value).partition("#")
    file = (reference.file.parent / location).resolve() if location else reference.file
    if not file.is_file():
        raise reference.error(f"there is no file {location}")
    target = Part(file, (), load(file))
    for step in pointer.split("/")[1:]:
        if not isinstance(target.value, dict) or step not in target.value:
            raise reference.error(f"{reference.value} has no {step!r}")
        target /= step
    return target


def _check_required(schema: Part) -> None:
    if "required" in schema.value:
        for name in (schema / "required").children():
            _require_known(name, name.value, _declared_fields(schema), "a field of this object")


def _declared_fields(schema: Part) -> set[str]:
    if "$ref" in schema.value:
        return _declared_fields(_follow(schema / "$ref"))
    parents = (schema / "allOf").children() if "allOf" in schema.value else ()
    return set(schema.value.get("properties", ())).union(*map(_declared_fields, parents))


def _require_known(part: Part, word: object, known: Collection[str], what: str) -> None:
    if isinstance(word, str) and word in known:
        return
    nearest = "".join(f"; did you mean `{match}`?" for match in get_close_matches(str(word), known, 1))
    raise part.error(f"`{word}` is not {what}{nearest}")


def _require(part: Part, validate: Callable[[Any], None], complaint: str, under: str | None = None) -> None:
    """`under` is the property of an object in which `validate` expects the value."""
    try:
        validate({under: part.value} if under else part.value)
    except jsonschema_rs.ValidationError as error:
        path = [*error.instance_path[1 if under else 0 :], *getattr(error.kind, "unexpected", [])[:1]]
        raise part.error(f"{complaint}: {error.message[:300]}", path) from None
    except ValueError as error:  # YAML has values that JSON lacks, such as a date with no quotes.
        raise part.error(f"{complaint}: {error}") from None
