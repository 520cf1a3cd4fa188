"""Driven by the contracts, so that a new route cannot be left open."""

import re
import time
from itertools import product

import jwt
import pytest

from replay_conformance.apis import APIS
from replay_contracts.documents import operations, resolve
from replay_impl.auth.principal import ROLES, SCOPES
from tests.support.client import Client
from tests.support.runs import Configuration, upload

PUBLIC = {
    "getLiveness",
    "getReadiness",
    "getMetrics",
    "downloadObject",
    "getSessionsHealth",
    "getContract",
    "getDowngradedContract",
    "getDocs",
    "getDocsFile",
    "getViewer",
    "getViewerFile",
}
GUARDED = [operation for operation in operations() if operation.id not in PUBLIC]


def test_only_the_listed_operations_are_public():
    assert {op.id for op in operations() if op.definition.get("security") == []} == PUBLIC


@pytest.mark.parametrize("operation", GUARDED, ids=lambda operation: operation.id)
def test_it_refuses_every_caller_without_the_right(server, client, operation):
    def status(caller):
        return caller.request(operation.method, re.sub(r"\{\w+\}", "1", operation.path)).status_code

    claims = {"sub": "a", "tenant_id": client.tenant, "role": "owner", "scope": " ".join(SCOPES)}
    claims["exp"] = time.time() + 600
    for token in ("", jwt.encode(claims, None, "none"), jwt.encode(claims, "another key" * 4)):
        assert status(Client(server, token=token)) == 401
    assert status(Client(server, ttl=-10)) == 401

    scope = "conversations:read" if operation.method == "GET" else "conversations:write"
    role = {"GET": "viewer", "POST": "member", "DELETE": "admin"}[operation.method]
    assert status(Client(server, scopes=set(SCOPES) - {scope})) == 403
    for lower in ROLES[: ROLES.index(role)]:
        assert status(Client(server, role=lower)) == 403
    assert status(Client(server, role=role, scopes=[scope])) not in (401, 403)


SECRET = "hush-hush"


@pytest.fixture(scope="module")
def owner(server):
    """A user with one open recording of every API, a build and an object. `ids` names them."""
    owner = Client(server)
    stored, place = upload(owner, f"{SECRET}.csv", b"a"), {"workspace_id": "w", "configuration_id": "c"}
    build = Configuration(owner, "pass").run("builds")[0]["build_id"]
    owner.ids = dict.fromkeys(("id", "run_id", "thread_id", "threadId"), SECRET) | place | stored
    owner.ids |= {"build_id": build, "stepIndex": 0}
    for api in APIS.values():
        [route] = [operation.path for operation in GUARDED if operation.id == api.record]
        owner.post(route.format_map(owner.ids), {"events": api.events_for(SECRET)[:4]})
    return owner


def requests_for(operation, ids):
    """Each way to aim the operation at what the ids name: its API, URL and options."""
    parameters = {each["name"]: each for each in operation.parameters}
    choices = [
        [(name, v) for v in resolve(parameters[name]["schema"])["enum"]]
        for name in ("api", "source")
        if name in parameters
    ]
    bodies = {api.record: {"events": api.events_for(SECRET)[4:5]} for api in APIS.values()}
    for chosen in map(dict, product(*choices)):
        given = ids | chosen | ({"id": ids["build_id"]} if chosen.get("api") == "builds" else {})
        query = {
            name: given[name] for name, each in parameters.items() if each["in"] == "query" and name in given
        }
        options = {"params": query, "json": bodies.get(operation.id), "stream": True}
        yield next(iter(chosen.values()), operation.api), operation.path.format_map(given), options


@pytest.mark.parametrize("operation", GUARDED, ids=lambda operation: operation.id)
def test_it_shows_and_changes_nothing_of_another_tenant_or_user(server, owner, operation):
    def stored():
        return owner.get("/api/v1/ledger/streams").json()

    before, stranger, colleague = stored(), Client(server), owner.colleague(user="bob", role="member")
    for api, url, options in requests_for(operation, owner.ids):
        if operation.method == "GET":
            owner.request("GET", url, expect=200, **options).close()
        aimed = "{" in operation.path or options["params"].keys() & {"threadId", "path"}
        records = operation.definition.get("requestBody", {}).get("x-replay-recording")
        for caller in (stranger, colleague) if api == "threads" else (stranger,):
            with caller.request(operation.method, url, **options) as answer:
                if aimed and not (records and caller is stranger):  # A stranger records in their own tenant.
                    assert answer.status_code in ((403, 404) if caller is colleague else (404,)), url
                elif operation.method == "GET":
                    assert SECRET not in answer.text
    assert stored() == before
    owner.get(f"/api/v1/storage/objects/{owner.ids['object_id']}/download-url")
