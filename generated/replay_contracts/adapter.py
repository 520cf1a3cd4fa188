# Written by `replay contracts generate`. Do not edit.
"""Mounts handlers that are written on the stubs on a stock Connexion `AsyncApp`."""

import inspect
import json
from collections.abc import Awaitable, Callable
from datetime import UTC, date, datetime
from types import GenericAlias
from typing import Any

import connexion
from connexion.datastructures import MediaTypeDict
from connexion.exceptions import BadRequestProblem
from connexion.lifecycle import ConnexionRequest
from connexion.security import AbstractSecurityHandler
from connexion.validators import VALIDATOR_MAP, JSONRequestBodyValidator
from pydantic import TypeAdapter
from starlette.datastructures import QueryParams
from starlette.responses import Response

from replay_contracts import models
from replay_contracts.base import (
    ACCESS_HEADERS,
    CallT,
    Event,
    Model,
    Recording,
    Stubs,
    python_name,
    value_schema,
)
from replay_contracts.documents import Json, Operation, document, operations, resolve
from replay_contracts.responses import JsonResponse, with_contract_status

SEPARATORS = {"spaceDelimited": " ", "pipeDelimited": "|"}
Authenticate = Callable[[ConnexionRequest], Awaitable[CallT]]


def mount(app: connexion.AsyncApp, *handlers: Stubs[CallT], authenticate: Authenticate[CallT]) -> None:
    """Serve each operation that the handlers have a method for. Call this once, with all of your APIs.

    `authenticate` runs first, on every request. What it returns is the handler's `call`. To refuse a
    request, it or a handler raises one of Connexion's problems, such as `Unauthorized`.
    """
    by_api = {each.api: each for each in handlers}
    served = [op for op in operations() if hasattr(by_api.get(op.api), python_name(op.id))]
    views = {op.id: _view(op, getattr(by_api[op.api], python_name(op.id))) for op in served}

    class Security(AbstractSecurityHandler):  # type: ignore[misc]
        def get_fn(self, security_scheme: Json, required_scopes: list[str]) -> Callable[..., Any]:
            async def verify(request: ConnexionRequest) -> Json:
                return {"call": await authenticate(request)}

            return verify

    validators = {"body": MediaTypeDict({**VALIDATOR_MAP["body"], "*/*json": _JsonBodyValidator})}
    app.add_api(
        _contract(served),
        resolver=views.__getitem__,
        security_map={"bearer": Security},
        validator_map=validators,
    )


class _JsonBodyValidator(JSONRequestBodyValidator):  # type: ignore[misc]
    """Connexion answers 500 to a body that is not text, or that nests too deeply."""

    async def _parse(self, stream: Any, scope: Any) -> Any:
        try:
            return await super()._parse(stream, scope)
        except (ValueError, LookupError, RecursionError) as error:
            raise BadRequestProblem(f"The body is not JSON: {error}") from None


def _contract(served: list[Operation]) -> Json:
    """One document, since Connexion answers 404 for a second one under the same base path."""
    paths: Json = {}
    components: dict[str, Json] = {}
    for operation in served:
        own = document(operation.api, "3.0")
        item, method = own["paths"][operation.path], operation.method.lower()
        definition = {name: value for name, value in item[method].items() if name != "security"}
        definition["parameters"] = list(filter(_connexion_can_check, definition.get("parameters", [])))
        paths.setdefault(operation.path, {"parameters": item.get("parameters", [])})[method] = definition
        for section, entries in own["components"].items():
            components.setdefault(section, {}).update(entries)
    components["securitySchemes"] = {"caller": {"type": "http", "scheme": "bearer"}}
    info = {key: document()["info"][key] for key in ("title", "version")}
    head = {"openapi": "3.0.3", "info": info, "security": [{"caller": []}]}
    contract: Json = _without_samples({**head, "paths": paths, "components": components})
    return contract


def _without_samples(node: Any, key: str = "") -> Any:
    """A copy. Connexion would not start with a default that breaks its schema, or a `$ref` in an example."""
    if isinstance(node, list):
        return [_without_samples(item) for item in node]
    if not isinstance(node, dict):
        return node
    samples = () if key in ("properties", "responses", "schemas") else ("default", "example")
    return {
        name: _without_samples(value, "" if key == "properties" else name)
        for name, value in node.items()
        if name not in samples
    }


def _connexion_can_check(parameter: Json) -> bool:
    """It refuses every value of an integer header, such as `Last-Event-ID`, for being text."""
    parameter = resolve(parameter)
    if "schema" not in parameter:
        return False
    return parameter["in"] != "header" or resolve(parameter["schema"]).get("type") == "string"


def _view(operation: Operation, handler: Callable[..., Awaitable[Any]]) -> Callable[..., Awaitable[Response]]:
    parameters = [each for each in operation.parameters if each["name"] not in ACCESS_HEADERS]
    body = resolve(operation.definition.get("requestBody", {}))
    takes_body = "application/json" in body.get("content", {}) and not body.get("x-replay-raw")
    read_body = _body_reader(body) if takes_body else None

    async def view(token_info: Json, **_: Any) -> Response:
        arguments = {python_name(each["name"]): _argument(each) for each in parameters}
        if read_body:
            arguments["body"] = read_body(await connexion.request.body() or b"{}")
        result = await handler(token_info["call"], **arguments)
        if not isinstance(result, Response):
            result = Response() if result is None else JsonResponse(_as_json(result))
        return with_contract_status(result, operation)

    # Connexion would use up the body to fill `**_`, which is there only for the path's parameters.
    vars(view)["__signature__"] = inspect.signature(lambda token_info: None)
    return view


def _argument(parameter: Json) -> Any:
    """The value, with the type that the stub promises."""
    schema = value_schema(parameter.get("schema", {}), resolve)
    texts = _texts(parameter)
    try:
        if not texts:
            default = schema.get("default")
            return _typed(default, schema) if isinstance(default, str) else default
        if schema.get("type") != "array":
            return _typed(texts[-1], schema)
        style = parameter.get("style", "form" if parameter["in"] == "query" else "simple")
        if style == "simple" or not parameter.get("explode", style == "form"):
            texts = [each for text in texts for each in text.split(SEPARATORS.get(style, ","))]
        return [_typed(text, value_schema(schema.get("items", {}), resolve)) for text in texts]
    except ValueError as error:
        raise BadRequestProblem(f"{parameter['name']}: {error}") from None


def _texts(parameter: Json) -> list[str]:
    request, name = connexion.request, parameter["name"]
    if parameter["in"] == "query":
        return QueryParams(request.scope["query_string"]).getlist(name)
    if parameter["in"] == "path":
        name = name.replace("-", "_")  # As Connexion spells it.
    given = {"path": request.path_params, "header": request.headers, "cookie": request.cookies}
    value = given[parameter["in"]].get(name)
    return [] if value is None else [str(value)]


def _typed(text: str, schema: Json) -> Any:
    match schema.get("type"), schema.get("format"):
        case _, "date":
            return date.fromisoformat(text)
        case _, "date-time":
            time = datetime.fromisoformat(text)
            return time if time.tzinfo else time.replace(tzinfo=UTC)
        case "integer", _:
            return int(text)
        case "number", _:
            return float(text)
        case "boolean", _:
            return text.lower() == "true"
        case _:
            return text


def _body_reader(definition: Json) -> Callable[[bytes], Any]:
    model = _model(definition["content"]["application/json"].get("schema", {}))
    adapter = TypeAdapter(model)

    def read(raw: bytes) -> Any:
        try:
            value = json.loads(raw)
            if not definition.get("x-replay-recording"):
                return adapter.validate_python(value)
        except ValueError as error:
            raise BadRequestProblem(str(error)) from None
        events = [Event(json.dumps(each, separators=(",", ":")).encode(), each) for each in value["events"]]
        return Recording(events, model.model_construct(**value | {"events": []}), raw)

    return read


def _model(schema: Json) -> Any:
    if "$ref" in schema:
        return getattr(models, schema["$ref"].rpartition("/")[2])
    return GenericAlias(list, _model(schema.get("items", {}))) if schema.get("type") == "array" else Any


def _as_json(result: Any) -> Any:
    if isinstance(result, list):
        return [_as_json(item) for item in result]
    return result.to_wire() if isinstance(result, Model) else result
