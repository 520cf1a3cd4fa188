"""Generates the abstract handler classes of an API, with a typed method for each operation."""

from functools import partial

from replay_contract_tools._document import Json, operations, parameters, referred_name, resolve, successes
from replay_contract_tools._templates.base import ACCESS_HEADERS, python_name, value_schema
from replay_contract_tools._wire import docstring

SCALARS = {"string": "str", "integer": "int", "number": "float", "boolean": "bool"}

STREAMS = {"text/event-stream": "EventStreamResponse", "application/x-ndjson": "NdjsonResponse"}

MODULE = '''\
{title}

from abc import abstractmethod
from datetime import date, datetime
from typing import Any, Literal

from starlette.responses import Response

from replay_contracts import models, wire
from replay_contracts.base import CallT, Recording, Stubs
from replay_contracts.responses import EventStreamResponse, JsonResponse, NdjsonResponse, NoContent


class Published{name}Stubs(Stubs[CallT]):
    """The operations of the published API. Subclass this to serve those alone."""

    api = "{api}"
{published}

class {name}Stubs(Published{name}Stubs[CallT]):
    """Every operation, with Replay's extensions. Subclass this, and write every method."""
{extensions}
'''

METHOD = """
    @abstractmethod
    async def {name}(self, call: CallT{arguments}) -> {returns}:
        {summary}
"""


# Not abstract, so that giving an operation one more path breaks no handler class.
SAME_AS_METHOD = """
    async def {name}(self, call: CallT{arguments}) -> {returns}:
        {summary}
        return await self.{same_as}(call{passed_on})
"""


def render_stubs(api: str, document: Json) -> str:
    published, extensions = "", ""
    for path, method, operation in operations(document):
        if operation.get("x-replay-extension"):
            extensions += _method(document, path, method, operation)
        else:
            published += _method(document, path, method, operation)
    name = api.title().replace("_", "")
    title = docstring(f"Route stubs: {document['info']['title']}.")
    return MODULE.format(title=title, name=name, api=api, published=published, extensions=extensions)


def _method(document: Json, path: str, method: str, operation: Json) -> str:
    listed = parameters(document, path, operation)
    arguments = [_argument(document, each) for each in listed if each["name"] not in ACCESS_HEADERS]
    body = _body_type(document, operation)
    if body:
        arguments.append(f"body: {body}")
    summary = str(operation.get("summary", operation["operationId"])).rstrip(".")
    same_as = operation.get("x-replay-same-as")
    names = [argument.partition(":")[0] for argument in arguments]
    return (SAME_AS_METHOD if same_as else METHOD).format(
        same_as=same_as and python_name(same_as),
        passed_on="".join(f", {name}={name}" for name in names),
        name=python_name(operation["operationId"]),
        arguments=", *, " + ", ".join(arguments) if arguments else "",
        returns=_return_type(document, operation),
        summary=docstring(f"{method.upper()} {path}: {summary}."),
    )


def _argument(document: Json, parameter: Json) -> str:
    schema = value_schema(parameter.get("schema", {}), partial(resolve, document))
    always_given = parameter.get("required") or schema.get("default") is not None
    optional = "" if always_given else " | None"
    return f"{python_name(parameter['name'])}: {_parameter_type(document, schema)}{optional}"


def _parameter_type(document: Json, schema: Json) -> str:
    """What is no number, boolean, time or list reaches the handler as its text."""
    if schema.get("enum") and schema.get("type", "string") in ("string", "integer"):
        return f"Literal[{', '.join(repr(value) for value in schema['enum'] if value is not None)}]"
    if schema.get("type") == "array":
        item = value_schema(schema.get("items", {}), partial(resolve, document))
        return "list[str]" if item.get("type") == "array" else f"list[{_parameter_type(document, item)}]"
    if schema.get("format") in ("date", "date-time"):
        return str(schema["format"]).replace("-", "")
    return SCALARS.get(schema.get("type", ""), "str")


def _json_type(schema: Json, module: str) -> str:
    if "$ref" in schema:
        return f"{module}.{referred_name(schema)}"
    if schema.get("type") == "array":
        return f"list[{_json_type(schema.get('items', {}), module)}]"
    return "dict[str, Any]" if schema.get("type") == "object" else "Any"


def _body_type(document: Json, operation: Json) -> str | None:
    """Only JSON is read for the handler. It takes any other body, or one marked raw, from the call."""
    body = resolve(document, operation.get("requestBody", {}))
    media = body.get("content", {}).get("application/json")
    if media is None or body.get("x-replay-raw"):
        return None
    model = _json_type(media.get("schema", {}), "models")
    if not body.get("x-replay-recording"):
        return model
    event = resolve(document, media["schema"])["properties"]["events"]["items"]
    return f"Recording[{model}, {_json_type(event, 'wire')}]"


def _return_type(document: Json, operation: Json) -> str:
    """One member for each body that a success may have."""
    contents = [answer.get("content", {}) for answer in successes(document, operation)]
    if not contents:
        return "Response"  # It only redirects, or it names no status.
    if not any(contents):
        return "None"
    members = [] if all(contents) else ["NoContent"]
    for content in contents:
        for media_type, media in content.items():
            members += _response_types(media_type, media)
    return " | ".join(dict.fromkeys(members))


def _response_types(media_type: str, media: Json) -> list[str]:
    if media_type == "application/json":
        schema = media.get("schema", {})
        typed = f"JsonResponse[{_json_type(schema, 'wire')}]"
        return [_json_type(schema, "models"), typed] if "$ref" in schema or "items" in schema else [typed]
    if media_type in STREAMS and "x-replay-item" in media:
        items = [media["x-replay-item"]]
        if "x-replay-item-if" in media:
            items.append(media["x-replay-item-if"]["item"])
        return [f"{STREAMS[media_type]}[{' | '.join(_json_type(item, 'wire') for item in items)}]"]
    return ["Response"]  # A file or a text, which has no schema.
