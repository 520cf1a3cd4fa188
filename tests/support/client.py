"""An HTTP client that holds every response to the contract, with openapi-core and jsonschema."""

import json
import uuid
from dataclasses import dataclass
from functools import cache

import jsonschema
import requests
from jsonschema_path import SchemaPath
from openapi_core import Config, OpenAPI
from openapi_core.contrib.requests import RequestsOpenAPIRequest, RequestsOpenAPIResponse
from openapi_core.deserializing.media_types.util import json_loads
from openapi_core.templating.paths.exceptions import PathError

from replay_contracts.documents import document, operations, resolve


@cache
def contract():
    config = Config(
        spec_validator_cls=None, extra_media_type_deserializers={"application/problem+json": json_loads}
    )
    return OpenAPI(SchemaPath.from_dict(document(), resolved_cache_maxsize=100_000), config)


@cache
def _validator(reference):
    root = {"$ref": reference, "components": document()["components"]}
    checker = jsonschema.Draft202012Validator.FORMAT_CHECKER
    return jsonschema.Draft202012Validator(root, format_checker=checker)


def check_schema(name, value):
    """Validate with the reference implementation. A union's variant is picked by its discriminator."""
    reference = f"#/components/schemas/{name}"
    if picker := resolve({"$ref": reference}).get("discriminator"):
        reference = picker["mapping"].get(value.get(picker["propertyName"]), reference)
    _validator(reference).validate(value)
    if variants := resolve({"$ref": reference}).get("x-replay-variants"):
        _validator(variants["$ref"]).validate(value)


class _Headers(RequestsOpenAPIResponse):
    data = b"(read later, item by item)"


@dataclass
class Message:
    """One server-sent event."""

    data: bytes
    id: str | None = None
    event: str | None = None

    @property
    def json(self):
        return json.loads(self.data)


def lines(response):
    pending = b""
    for chunk in response.iter_content(None):
        *complete, pending = (pending + chunk).split(b"\n")
        yield from complete
    assert not pending, "the stream ended in the middle of a line"


def messages(response, comments=None):
    """A response's SSE messages, each checked against the contract as it arrives."""
    assert response.status_code == 200, response.text
    assert response.headers["content-type"].startswith("text/event-stream")
    fields = {}
    for line in lines(response):
        if line.startswith(b":"):
            if comments is not None:
                comments.append(line)
                yield None
        elif line:
            name, _, value = line.partition(b": ")
            assert name.decode() not in fields
            fields[name.decode()] = value if name == b"data" else value.decode()
        elif fields:
            message, fields = Message(**fields), {}
            if response.item_schema:
                check_schema(response.item_schema, message.json)
            yield message
    assert not fields, "the stream ended in the middle of a message"


class Client:
    """A user of a fresh tenant. `checked=False` skips the schemas, for volumes that would take minutes."""

    def __init__(self, server, tenant=None, *, checked=True, token=None, **claims):
        self.server = server
        self.tenant = tenant or str(uuid.uuid4())
        self.token = server.token(self.tenant, **claims) if token is None else token
        self.checked = checked

    def colleague(self, **claims):
        return Client(self.server, self.tenant, **claims)

    def via(self, server):
        return Client(server, self.tenant, checked=self.checked, token=self.token)

    def unchecked(self):
        return Client(self.server, self.tenant, checked=False, token=self.token)

    def request(self, method, path, *, expect=None, headers=None, **options):
        sent = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        if "data" in options and "files" not in options:
            sent["Content-Type"] = "application/json"
        with requests.Session() as session:
            session.trust_env = False
            url = path if path.startswith("http") else self.server.url + path
            response = session.request(method, url, headers=sent | (headers or {}), timeout=60, **options)
        response.item_schema = None
        if self.checked:
            self._check(response, options.get("stream"))
        assert expect in (None, response.status_code), f"{response.status_code}: {response.text[:2000]}"
        return response

    def _check(self, response, streaming):
        sent = response.request.copy()
        sent.body = None
        media_type = response.headers.get("content-type", "").partition(";")[0]
        streamed = streaming and "json" not in media_type.replace("x-ndjson", "")
        unread = streamed or (response.status_code == 200 and not response.content)
        answer = (_Headers if unread else RequestsOpenAPIResponse)(response)
        try:
            contract().validate_response(RequestsOpenAPIRequest(sent), answer)
        except PathError:
            assert response.status_code in (404, 405)
            return check_schema("Problem", response.json())
        found = contract().response_validator._find_path(RequestsOpenAPIRequest(sent))
        operation = next(op for op in operations() if op.id == (found.operation / "operationId").read_value())
        content = resolve(operation.definition["responses"][str(response.status_code)]).get("content", {})
        media = content.get(media_type, {})
        item, other = media.get("x-replay-item"), media.get("x-replay-item-if")
        if other and f"{other['parameter']}={other['value']}" in sent.url:
            item = other["item"]
        if item:
            response.item_schema = item["$ref"].rpartition("/")[2]
        return None

    def get(self, path, /, expect=200, headers=None, **params):
        return self.request("GET", path, expect=expect, headers=headers, params=params)

    def post(self, path, body=None, expect=201, headers=None, **params):
        given = {"data": body} if isinstance(body, bytes) else {"json": body}
        return self.request("POST", path, expect=expect, headers=headers, params=params, **given)

    def delete(self, path, expect=204):
        return self.request("DELETE", path, expect=expect)

    def open(self, path, headers=None, **params):
        """A response whose body is yet to be read."""
        return self.request("GET", path, headers=headers, params=params, stream=True)

    def sse(self, path, headers=None, **params):
        with self.open(path, headers, **params) as response:
            return list(messages(response))
