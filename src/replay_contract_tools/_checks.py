"""Refuses a contract that is invalid, or that is valid only because JSON Schema ignores a misspelling."""

import json
import re
from collections.abc import Callable, Collection, Iterator
from difflib import get_close_matches
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NoReturn

import jsonschema_rs

from replay_contract_tools._document import METHODS, Json, is_usable_name
from replay_contract_tools._sources import MANY_SCHEMAS, ONE_SCHEMA, Part, follow, whole
from replay_contract_tools._stubs import STREAMS
from replay_contract_tools._templates.base import python_name

PLAIN_KEYWORDS = """
    $schema $ref $comment title description default examples deprecated readOnly writeOnly discriminator
    type enum const format pattern minLength maxLength contentMediaType contentEncoding
    minimum maximum exclusiveMinimum exclusiveMaximum multipleOf
    minItems maxItems uniqueItems required dependentRequired minProperties maxProperties
""".split()  # noqa: SIM905
KEYWORDS = {*ONE_SCHEMA, *MANY_SCHEMAS, *PLAIN_KEYWORDS}
TYPES = ("string", "integer", "number", "boolean", "null", "array", "object")
FORMATS = ("date", "date-time", "uuid", "uri", "uri-reference", "binary", "byte", "int32", "int64", "double")
DIALECT = "https://json-schema.org/draft/2020-12/schema"
OWN_KEYWORDS = [
    f"x-replay-{name}"
    for name in """
        access core dialect elsewhere enum error extension item item-if max-bytes on-request raw recording
        same-as standalone streams ticket upgrades variants was widens
    """.split()  # noqa: SIM905
]
_DISCRIMINATOR = jsonschema_rs.Draft202012Validator(
    {"type": "object", "required": ["propertyName"], "properties": {"propertyName": {"type": "string"}}}
)
# Its files are all that is needed of it, and importing it takes a third of a second.
_VALIDATOR = find_spec("openapi_spec_validator")
if _VALIDATOR is None:
    raise ModuleNotFoundError("No module named 'openapi_spec_validator'")
OPENAPI_SCHEMAS = Path(str(_VALIDATOR.origin)).with_name("resources") / "schemas"


def source_files(root: Path) -> list[Path]:
    return [*sorted(root.glob("openapi/*.yaml")), *sorted(root.glob("schemas/**/*.json"))]


def check_syntax(root: Path) -> None:
    """What can be told from each file alone, and that its references lead somewhere."""
    for file in source_files(root):
        source = whole(file)
        _check_own_keywords_and_references(source)
        for schema in _schemas(source):
            _check_keywords(schema)
            _check_parameter_reference(schema)
            _check_older_shapes(schema)
        if file.suffix == ".yaml":
            _require(source, _openapi_validator("3.1").validate, "this is not valid OpenAPI 3.1")
            for item in source.get("paths").children():
                for operation in item.children():
                    if operation.key in METHODS:
                        _check_operation(item, operation)


def check_openapi(source: Part) -> None:
    if "swagger" in source.value:
        raise source.error("this is Swagger 2.0; convert it to OpenAPI 3.0 or 3.1 first", ["swagger"])
    given = source.value.get("openapi")
    if given is None:
        raise source.error("this is no OpenAPI document, since it has no `openapi`")
    version = str(given)[:3]
    if version not in ("3.0", "3.1"):
        raise source.error(f"this is OpenAPI {given}, and only 3.0 and 3.1 can be read", ["openapi"])
    _require(source, _openapi_validator(version).validate, f"this is not valid OpenAPI {version}")


def check_foreign_schema(schema: Part) -> None:
    """One schema, without those inside it. Others may use keywords and formats that Replay does not."""
    if not isinstance(schema.value, dict):
        raise schema.error("a schema must be an object")
    own = {}
    for child in schema.children():
        key = child.key
        if key == "type":
            _check_type(child)
        elif key in MANY_SCHEMAS and isinstance(child.value, dict | list):
            own[key] = {} if isinstance(child.value, dict) else [True] * len(child.value)
        elif key == "required" and isinstance(child.value, list):  # A name may be listed twice.
            own[key] = [name for index, name in enumerate(child.value) if name not in child.value[:index]]
        elif key in KEYWORDS:
            is_of_3_0 = key.startswith("exclusive") and isinstance(child.value, bool)
            if key not in (*ONE_SCHEMA, "examples", "pattern") and not is_of_3_0:
                own[key] = child.value
        elif (
            key != "example"
            and not key.startswith(("x-", "$"))
            and get_close_matches(key, KEYWORDS, 1, cutoff=0.85)
        ):
            _require_known(child, key, KEYWORDS, "a keyword of a schema")
    _require(
        Part(schema.file, schema.path, own), _schema_validator().validate, "this is not valid JSON Schema"
    )


def checked_parameters(item: Part, operation: Part) -> list[Part]:
    """The operation's own take the place of its path's."""
    listed = [_parameter(each) for owner in (item, operation) for each in owner.get("parameters").children()]
    parameters = {(each.value["in"], each.value["name"]): each for each in listed}
    arguments = set()
    for (_, name), parameter in parameters.items():
        if python_name(name) in arguments:
            raise parameter.error(f"another parameter becomes the argument `{python_name(name)}` too")
        arguments.add(python_name(name))
    return list(parameters.values())


def _parameter(given: Part) -> Part:
    parameter = given.resolved()
    fields = parameter.value if isinstance(parameter.value, dict) else {}
    if not all(isinstance(fields.get(key), str) for key in ("name", "in")):
        raise given.error("this is no parameter, since it lacks `name` or `in`")
    return parameter


def check_path(path: str, parameters: list[Part], operation: Part) -> None:
    described = {each.value["name"] for each in parameters if each.value["in"] == "path"}
    for variable in re.findall(r"\{(.*?)\}", path):
        if variable not in described:
            raise operation.error(f"no parameter describes {{{variable}}} of the path")


def check_values(root: Path, bundled: Callable[[Any, Path], Json], components: Json) -> None:
    """Examples and defaults must match their schema, and a required field must be declared."""
    schemas = [schema for file in source_files(root) for schema in _schemas(whole(file))]
    samples = [(schema, example) for schema in schemas for example in schema.get("examples").children()]
    samples += [(schema, schema / "default") for schema in schemas if schema.value.get("default") is not None]
    # One validator for all, with a property for each sample, since compiling the components is slow.
    properties = {
        str(number): bundled({k: v for k, v in schema.value.items() if k != "$defs"}, schema.file)
        for number, (schema, _) in enumerate(samples)
    }
    validator = jsonschema_rs.Draft202012Validator(
        {"properties": properties, "components": components}, validate_formats=True, retriever=_fetch_nothing
    )
    for number, (schema, sample) in enumerate(samples):
        kind = "default" if sample.key == "default" else "example"
        complaint = f"the {kind} of {schema.value.get('title') or schema.key} breaks its schema"
        _require(sample, validator.validate, complaint, under=str(number))
    for schema in schemas:
        if "properties" in schema.value and "type" in schema.value:
            for name in schema.get("required").children():
                _require_known(name, name.value, _declared_fields(schema), "a field of this object")


@cache
def _openapi_validator(version: str) -> Any:
    schema = json.loads((OPENAPI_SCHEMAS / f"v{version}/schema.json").read_bytes())
    return jsonschema_rs.validator_for(schema, validate_formats=False, retriever=_fetch_nothing)


@cache
def _schema_validator() -> Any:
    """`jsonschema_rs.meta` would fetch whatever address a `$schema` names."""
    return jsonschema_rs.Draft202012Validator({"$ref": DIALECT}, retriever=_fetch_nothing)


def _fetch_nothing(address: str) -> NoReturn:
    raise LookupError(f"{address} is not fetched")


def _schemas(part: Part) -> Iterator[Part]:
    if part.file.suffix == ".json":
        yield from _with_subschemas(part)
        return
    for child in part.children():
        if child.key in ("schema", "x-replay-item") or child.path[:-1] == ("components", "schemas"):
            yield from _with_subschemas(child)
        else:
            yield from _schemas(child)


def _with_subschemas(schema: Part) -> Iterator[Part]:
    if not isinstance(schema.value, dict):
        return
    yield schema
    for child in schema.children():
        if child.key in ONE_SCHEMA:
            yield from _with_subschemas(child)
        elif child.key in MANY_SCHEMAS:
            for each in child.children():
                yield from _with_subschemas(each)


def _check_keywords(schema: Part) -> None:
    for child in schema.children():
        if not child.key.startswith("x-"):
            _require_known(child, child.key, KEYWORDS, "a keyword of a schema")
        if child.key == "type":
            _check_type(child)
        elif child.key == "format":
            _require_known(child, child.value, FORMATS, "a format")
        elif child.key == "discriminator":
            _require(child, _DISCRIMINATOR.validate, "this is no discriminator")
        elif child.key in MANY_SCHEMAS:
            for each in child.children():
                if isinstance(each.value, bool):
                    raise each.error("write this schema as an object, such as {} for any value")
        elif child.key == "$schema":
            _require_known(child, child.value, [DIALECT], "the dialect of OpenAPI 3.1")
        elif child.key == "pattern" and isinstance(child.value, str):
            _require(child, _compile_pattern, "this pattern cannot be used")
    if not schema.path or schema.key == "schema" or schema.path[:-1] == ("components", "schemas"):
        _require(schema, _schema_validator().validate, "this is not valid JSON Schema")


def _compile_pattern(pattern: str) -> None:
    jsonschema_rs.Draft202012Validator({"pattern": pattern})


def _check_type(names: Part) -> None:
    for name in names.value if isinstance(names.value, list) and names.value else [names.value]:
        _require_known(names, name, TYPES, "a type")


def _check_parameter_reference(schema: Part) -> None:
    """The 3.0 document must wrap such a `$ref` in `allOf`, where Connexion finds no type to convert to.

    The server and the stubs follow the reference, and would ignore a default or a limit beside it.
    """
    if "schema" not in schema.path or "$ref" not in schema.value:
        return
    if "parameters" not in schema.path[: schema.path.index("schema")]:
        return
    for child in schema.children():
        if child.key != "$ref":
            raise child.error(
                f"a parameter's schema cannot have `{child.key}` beside `$ref`; "
                "move it to the parameter or to the named schema, or write the schema out here"
            )


def _check_older_shapes(schema: Part) -> None:
    for child in schema.children():
        if child.key not in ("x-replay-was", "x-replay-upgrades"):
            continue
        if not isinstance(child.value, list) or not all(isinstance(name, str) for name in child.value):
            raise child.error(f"`{child.key}` takes a list of names")
        if child.key == "x-replay-was" and schema.path[-2:-1] != ("properties",):
            raise child.error("`x-replay-was` belongs in the schema of the field that was renamed")
        if child.key == "x-replay-upgrades" and schema.path:
            raise child.error("`x-replay-upgrades` belongs at the top of an event's schema")
        if child.key == "x-replay-upgrades" and not all(map(is_usable_name, child.value)):
            raise child.error("an upgrade is named as a function is, with small letters, digits and _")
    for field in schema.get("properties").children():
        for name in field.get("x-replay-was").children() if isinstance(field.value, dict) else ():
            if isinstance(name.value, str) and name.value in _declared_fields(schema):
                raise name.error(f"`{name.value}` is still a field, so a stored one could be either")


def _check_operation(item: Part, operation: Part) -> None:
    check_path(item.key, checked_parameters(item, operation), operation)
    if not any(status.startswith("2") for status in operation.get("responses").value):
        raise operation.error("an operation needs a 2xx response", ["responses"])
    body = operation.get("requestBody").resolved()
    if body.value.get("x-replay-recording"):
        schema = body.get("content").get("application/json").get("schema").resolved()
        for name in ("events", "expected_sequence"):
            if name not in _declared_fields(schema):
                raise schema.error(f"the body of a recording route needs the field `{name}`")


def _check_own_keywords_and_references(part: Part) -> None:
    for child in part.children():
        if child.key == "$ref":
            part.resolved()
        elif child.key.startswith("x-replay"):
            _require_known(child, child.key, OWN_KEYWORDS, "one of Replay's keywords")
        if child.key == "x-replay-item":
            _require_known(part, part.key, STREAMS, "a kind of stream")
        elif child.key == "x-replay-streams":
            if not isinstance(child.value, list) or not all(
                is_usable_name(str(name)) for name in child.value
            ):
                raise child.error("`x-replay-streams` takes a list of names, in small letters")
        elif child.key == "x-replay-enum":
            _require_known(child, child.value, ("streams", "sources"), "`streams` or `sources`")
        _check_own_keywords_and_references(child)


def _declared_fields(schema: Part) -> set[str]:
    if "$ref" in schema.value:
        return _declared_fields(follow(schema / "$ref"))
    parents = schema.get("allOf").children()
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
        cause = _deepest(error)
        path = [*cause.instance_path[1 if under else 0 :], *getattr(cause.kind, "unexpected", [])[:1]]
        raise part.error(f"{complaint}: {cause.message[-300:]}", path) from None


def _deepest(error: jsonschema_rs.ValidationError) -> jsonschema_rs.ValidationError:
    """Of a union's branches, the one that got furthest. It is seldom meant as a reference."""
    causes = [_deepest(each) for branch in getattr(error.kind, "context", None) or () for each in branch]
    causes = [cause for cause in causes if getattr(cause.kind, "property", None) != "$ref"]
    return max(causes, key=lambda cause: len(cause.instance_path), default=error)
