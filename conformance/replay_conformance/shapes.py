"""Holds exchanges to the contract: with openapi-core, and every streamed event with its JSON Schema."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any
from urllib.parse import parse_qsl, urlsplit

import jsonschema_rs
from jsonschema_path import SchemaPath
from openapi_core import Config as OpenApiConfig
from openapi_core import OpenAPI
from openapi_core.datatypes import RequestParameters
from openapi_core.exceptions import OpenAPIError
from werkzeug.datastructures import Headers, ImmutableMultiDict

from replay_conformance._contracts import HeldContracts, in_use
from replay_conformance.exchange import Exchange
from replay_conformance.profiles import contract
from replay_conformance.verdicts import Mismatch, raise_distinct, show
from replay_contracts.documents import Json, Operation

# openapi-core takes milliseconds for each item, so it sees the start of each array and jsonschema-rs all.
SAMPLE_ITEMS = 3
RESOLVED_PATHS = 100_000  # By default it finds each place in the contract anew, for every exchange.
REFERENCE = re.compile(r'"\$ref": "#/components/schemas/([^"/]+)')
OWN_ID = re.compile(r"conformance-[0-9a-f]{12}-[0-9]+")


@dataclass
class _Request:
    path: str
    method: str
    parameters: RequestParameters
    body: bytes | None
    content_type: str
    host_url: str = "http://deployment"


@dataclass
class _Response:
    status_code: int
    content_type: str
    headers: Headers
    data: bytes | None


def _sample(value: Any) -> Any:
    if isinstance(value, list):
        return [_sample(item) for item in value[:SAMPLE_ITEMS]]
    return {name: _sample(item) for name, item in value.items()} if isinstance(value, dict) else value


class Shapes:
    def __init__(self, profile: str) -> None:
        self.document = contract(profile)
        loaders: Any = {"application/problem+json": lambda data, **_: json.loads(data)}
        config = OpenApiConfig(spec_validator_cls=None, extra_media_type_deserializers=loaders)
        self._openapi = OpenAPI(
            SchemaPath.from_dict(self.document, resolved_cache_maxsize=RESOLVED_PATHS), config
        )
        self._validators: dict[str, Any] = {}
        self._profile = profile
        self._valid: set[int] = set()

    def covers(self, operation: Operation) -> bool:
        return operation.method.lower() in self.document["paths"].get(operation.path, {})

    def check(self, operation: Operation, path: str, exchange: Exchange, *, valid_request: bool) -> None:
        """Raises the ways in which the exchange breaks the contract."""
        if not self.covers(operation):
            return
        media = self._media(operation, exchange)
        is_json = exchange.media_type.endswith(("/json", "+json")) and "schema" in media
        form = (operation.id, exchange.status, exchange.media_type)
        query = urlsplit(exchange.url).query
        content = hash((form, exchange.body, query if "x-replay-item-if" in media else ""))
        if content not in self._valid:
            if is_json:
                raise_distinct(self._errors(media["schema"], exchange.json, "the body"))
            self.check_events(operation, exchange)
            self._valid.add(content)
        try:
            # openapi-core is slow, and jsonschema-rs has seen the body, so it sees each form of answer once.
            with_headers = hash((form, frozenset(exchange.headers)))
            if with_headers not in self._valid:
                self._check_answer(operation, path, exchange, is_json)
                self._valid.add(with_headers)
            if valid_request and exchange.ok and self._profile == "full":
                self._check_request(operation, path, exchange)
        except OpenAPIError as error:
            what = f"{operation.id}, by openapi-core"
            raise Mismatch(what, "what the contract says", _cause(error), str(exchange.status)) from None

    def _check_answer(self, operation: Operation, path: str, exchange: Exchange, is_json: bool) -> None:
        if exchange.status != 204 or "2XX" not in self._answers(operation):
            data = json.dumps(_sample(exchange.json)).encode() if is_json else b"(not JSON)"
            response = _Response(exchange.status, exchange.media_type, Headers(exchange.headers), data)
            self._openapi.validate_response(self._request(path, exchange), response)

    def _check_request(self, operation: Operation, path: str, exchange: Exchange) -> None:
        """A request that succeeded must be one that the contract allows."""
        headers = exchange.sent_headers
        if (
            headers.get("Content-Type", "application/json") != "application/json"
            or "Content-Encoding" in headers
        ):
            return
        request = self._request(path, exchange)
        # Requests that differ only in the suite's own ids are equally valid.
        key = hash(
            OWN_ID.sub("", repr((operation.id, urlsplit(exchange.url)[2:], request.body, list(headers))))
        )
        if key not in self._valid:
            self._openapi.validate_request(request)
            self._valid.add(key)

    def check_events(self, operation: Operation, exchange: Exchange) -> None:
        media = self._media(operation, exchange)
        if schema := media.get("x-replay-item"):
            other = media.get("x-replay-item-if")
            if other and (other["parameter"], other["value"]) in parse_qsl(urlsplit(exchange.url).query):
                schema = other["item"]
            raise_distinct(
                error
                for index, event in enumerate(exchange.events)
                for error in self._errors(schema, event, f"event {index}")
            )

    def _answers(self, operation: Operation) -> Json:
        answers: Json = self.document["paths"][operation.path][operation.method.lower()]["responses"]
        return answers

    def _media(self, operation: Operation, exchange: Exchange) -> Json:
        answers = self._answers(operation)
        answer = answers.get(str(exchange.status)) or answers.get(f"{exchange.status // 100}XX", {})
        media: Json = self._resolve(answer).get("content", {}).get(exchange.media_type, {})
        return media

    def _resolve(self, node: Json) -> Json:
        while "$ref" in node:
            _, _, section, name = node["$ref"].split("/")
            node = self.document["components"][section][name]
        return node

    def _schemas_for(self, schema: Json, value: Any) -> Iterator[Json]:
        """A union's own variant, whose errors say more than the union's."""
        target = self._resolve(schema)
        if (picker := target.get("discriminator")) and isinstance(value, dict):
            reference = picker.get("mapping", {}).get(str(value.get(picker["propertyName"])))
            schema = {"$ref": reference} if reference else schema
        yield schema
        if variants := target.get("x-replay-variants"):
            yield variants

    def _errors(self, schema: Json, value: Any, what: str) -> Iterator[Mismatch]:
        for each in self._schemas_for(schema, value):
            validator = self._validator(each)
            with suppress(ValueError):
                if validator.is_valid(value):
                    continue
            # jsonschema-rs cannot take a lone surrogate.
            plain = json.loads(json.dumps(value, ensure_ascii=False).encode(errors="replace"))
            for error in validator.iter_errors(plain):
                place = "".join(
                    f"[{step}]" if isinstance(step, int) else f".{step}" for step in error.instance_path
                )
                expected = f"a value valid by its schema, but {error.message}"
                yield Mismatch(f"{what}{place}", expected, show(error.instance), error.message)

    def _validator(self, schema: Json) -> Any:
        name = repr(schema)
        if name not in self._validators:
            root = {**schema, "components": {"schemas": self._reached_from(schema)}}
            self._validators[name] = jsonschema_rs.Draft202012Validator(
                root, validate_formats=True, mask="it"
            )
        return self._validators[name]

    def _reached_from(self, schema: Json) -> Json:
        """The components that a schema refers to. Compiling takes far longer with all of them."""
        reached: Json = {}
        pending = [schema]
        while pending:
            for name in REFERENCE.findall(json.dumps(pending.pop())):
                if name not in reached:
                    reached[name] = self.document["components"]["schemas"][name]
                    pending.append(reached[name])
        return reached

    def _request(self, path: str, exchange: Exchange) -> _Request:
        query = ImmutableMultiDict(parse_qsl(urlsplit(exchange.url).query, keep_blank_values=True))
        content_type, body = exchange.sent_headers.get("Content-Type", ""), exchange.sent_body
        if body and content_type == "application/json":
            try:
                body = json.dumps(_sample(json.loads(body))).encode()
            except ValueError:
                body = None
        parameters = RequestParameters(query, Headers(exchange.sent_headers))
        return _Request(path, exchange.method.lower(), parameters, body, content_type)


def _cause(error: BaseException) -> str:
    while error.__cause__:
        error = error.__cause__
    faults = getattr(error, "schema_errors", None)
    return show((faults[0].message if faults else str(error)).encode(errors="replace"))


def shapes(profile: str) -> Shapes:
    return _shapes(in_use(), profile)


@lru_cache(4)
def _shapes(_: HeldContracts, profile: str) -> Shapes:
    return Shapes(profile)
