"""Generates one abstract handler class for an API, with a typed method for each operation."""

from contractgen.bundle import ContractError, Json, operations, resolve
from contractgen.templates.base import ACCESS_HEADERS, python_name

SCALARS = {"string": "str", "integer": "int", "number": "float", "boolean": "bool"}

MODULE = '''\
"""Route stubs: {title}."""

from abc import abstractmethod
from datetime import date, datetime
from typing import Any, Literal

from starlette.responses import Response

from replay_contracts import models
from replay_contracts.base import CallT, Recording, Stubs


class {name}Stubs(Stubs[CallT]):
    """Subclass this, and write every method."""

    api = "{api}"
'''

METHOD = '''
    @abstractmethod
    async def {name}(self, call: CallT{arguments}) -> {returns}:
        """{route}: {summary}."""
'''


def render_stubs(api: str, document: Json) -> str:
    source = MODULE.format(title=document["info"]["title"], name=api.title().replace("_", ""), api=api)
    for path, method, operation in operations(document):
        listed = [*document["paths"][path].get("parameters", []), *operation.get("parameters", [])]
        parameters = [resolve(document, parameter) for parameter in listed]
        arguments = [_argument(document, p) for p in parameters if p["name"] not in ACCESS_HEADERS]
        if body := _body_type(document, operation):
            arguments.append(f"body: {body}")
        source += METHOD.format(
            name=python_name(operation["operationId"]),
            arguments=", *, " + ", ".join(arguments) if arguments else "",
            returns=_return_type(document, operation),
            route=f"{method.upper()} {path}",
            summary=str(operation.get("summary", operation["operationId"])).replace('"', "'").rstrip("."),
        )
    return source


def _argument(document: Json, parameter: Json) -> str:
    schema = resolve(document, parameter["schema"])
    always_given = parameter.get("required") or "default" in schema
    optional = "" if always_given else " | None"
    return f"{python_name(parameter['name'])}: {_parameter_type(document, schema)}{optional}"


def _parameter_type(document: Json, schema: Json) -> str:
    if "enum" in schema:
        return f"Literal[{', '.join(map(repr, schema['enum']))}]"
    if schema.get("type") == "array":
        return f"list[{_parameter_type(document, resolve(document, schema['items']))}]"
    if schema.get("format") in ("date", "date-time"):
        return str(schema["format"]).replace("-", "")
    if str(schema.get("type")) not in SCALARS:
        raise ContractError(f"a parameter must be a string, number, boolean or array: {schema}")
    return SCALARS[schema["type"]]


def _json_type(schema: Json) -> str:
    if "$ref" in schema:
        return f"models.{schema['$ref'].rpartition('/')[2]}"
    if schema.get("type") == "array":
        return f"list[{_json_type(schema.get('items', {}))}]"
    return "dict[str, Any]" if schema.get("type") == "object" else "Any"


def _body_type(document: Json, operation: Json) -> str | None:
    """Only JSON is read for the handler; it takes any other body from the call."""
    body = resolve(document, operation.get("requestBody", {}))
    if media := body.get("content", {}).get("application/json"):
        model = _json_type(media["schema"])
        return f"Recording[{model}]" if body.get("x-replay-recording") else model
    return None


def _return_type(document: Json, operation: Json) -> str:
    """A handler returns the success body, or a response that it has encoded itself."""
    successes = [answer for status, answer in operation["responses"].items() if status.startswith("2")]
    if not successes:
        raise ContractError(f"{operation['operationId']} needs a 2xx response")
    contents = [resolve(document, answer).get("content", {}) for answer in successes]
    if not any(contents):
        return "None"
    schemas = [content["application/json"]["schema"] for content in contents if "application/json" in content]
    return " | ".join([*dict.fromkeys(map(_json_type, schemas)), "Response"])
