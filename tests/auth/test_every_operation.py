"""Driven by the contracts, so that a new route cannot be left open. scene.py makes the requests."""

import json
import threading
import time
from functools import cache

import jwt
import pytest

from replay_contracts.documents import operations
from replay_impl.auth.keys import new_key
from replay_impl.auth.principal import READ_SCOPE, ROLES, SCOPES, WRITE_SCOPE
from tests.auth.scene import SECRET, Scene
from tests.support import threads
from tests.support.client import Client
from tests.support.keys import basic, create_key, revoke_key
from tests.support.mock_http import mock_http, reply
from tests.support.runs import Configuration
from tests.support.server import Server

PUBLIC = {
    "getLiveness",
    "getReadiness",
    "getMetrics",
    "downloadObject",
    "getSessionsHealth",
    "getContract",
    "getDowngradedContract",
    "getApiContract",
    "getDocs",
    "getDocsFile",
    "getViewer",
    "getViewerFile",
    "getSignIn",
    "redeemSignInCode",
}
# Stated here, and not read from the contract, so that a mistake there is caught.
RIGHTS = {"GET": (READ_SCOPE, "viewer"), "POST": (WRITE_SCOPE, "member"), "DELETE": (WRITE_SCOPE, "admin")}
READS_BY_POST = {"parseMarkdown"}

every_operation = pytest.mark.parametrize(
    "operation", [op for op in operations() if op.id not in PUBLIC], ids=lambda operation: operation.id
)


@pytest.fixture(scope="module")
def server(new_database, tmp_path_factory):
    """With an agent, which answers at once unless it is asked to wait."""
    finished = threading.Event()

    def agent(request):
        asked = json.loads(request.body)
        if asked["messages"][-1]["content"] == "wait":
            finished.wait(100)
        events = threads.run(thread=asked["threadId"], name=asked["runId"])
        body = "".join(f"data: {json.dumps(event)}\n\n" for event in events)
        reply(request, 200, body.encode(), "text/event-stream")

    folder = tmp_path_factory.mktemp("server")
    with mock_http(agent) as url, Server(folder, database_url=new_database(), agent_url=url) as running:
        yield running
        finished.set()
    assert "A request failed" not in running.log


class Cast:
    """The owner of a tenant's data, and everyone who might ask for it."""

    def __init__(self, server):
        self.server = server
        self.owner = Client(server, checked=False)
        self.other_tenant = Client(server).tenant
        self.empty_tenant = Client(server).tenant  # Its users only read, so its lists hold nothing.
        Configuration(self.owner, "pass")
        self.scene = Scene(self.owner)
        self.key = cache(self._key)
        self.revoked_key = create_key(server, self.owner.tenant, "revoked")
        revoke_key(server, self.owner.tenant, "revoked")

    def _key(self, tenant, **rights):
        return create_key(self.server, tenant, **rights)

    def holding(self, secret):
        return Client(self.server, token=secret, checked=False)

    def with_rights(self, tenant=None, **rights):
        """A caller with a token and one with an API key, by name."""
        tenant = tenant or self.owner.tenant
        return {
            f"a token with {rights}": self.holding(self.server.token(tenant, **rights)),
            f"a key with {rights}": self.holding(self.key(tenant, **rights)),
        }

    def unknown(self):
        claims = {"sub": "ada", "tenant_id": self.owner.tenant, "role": "owner", "scope": " ".join(SCOPES)}
        claims["exp"] = time.time() + 600
        secrets = {
            "nobody": "",
            "an unsigned token": jwt.encode(claims, None, "none"),
            "another server's token": jwt.encode(claims, "another key" * 4),
            "a made-up key": new_key(),
            "a cut key": self.key(self.owner.tenant)[:-1],
            "a revoked key": self.revoked_key,
        }
        return {name: self.holding(secret) for name, secret in secrets.items()} | self.with_rights(ttl=-10)

    def stored(self, scene):
        """The heads of the scene's streams, and whether its object is there."""
        streams = [f"/api/v1/ledger/streams/{api}/{name}" for api, name in scene.streams.items()]
        download = self.owner.get(f"/api/v1/storage/objects/{scene.ids['object_id']}/download-url", None)
        return [self.owner.get(stream).json() for stream in streams], download.status_code

    def scene_for(self, operation):
        return self.scene if operation.method == "GET" else Scene(self.owner)


@pytest.fixture(scope="module")
def cast(server):
    return Cast(server)


def status(request, caller, headers=None):
    with request.send(caller, headers) as answer:
        return answer.status_code


def test_only_the_listed_operations_are_public():
    assert {op.id for op in operations() if op.definition.get("security") == []} == PUBLIC


@every_operation
def test_it_succeeds_with_the_least_rights_by_token_and_by_key(cast, operation):
    scope, role = RIGHTS["GET" if operation.id in READS_BY_POST else operation.method]
    by_token, by_key = cast.with_rights(role=role, scopes=(scope,)).values()
    by_token.checked = True
    for caller, headers in ((by_token, None), (by_key, None), (cast.holding(""), basic(by_key.token))):
        for request in cast.scene_for(operation).requests_for(operation):
            with request.send(caller, headers) as answer:
                assert 200 <= answer.status_code < 300, (
                    f"{request} got {answer.text}. If the request is at fault, mend it in scene.py."
                )


@every_operation
def test_it_refuses_every_caller_without_the_right(cast, operation):
    scope, role = RIGHTS["GET" if operation.id in READS_BY_POST else operation.method]
    scene = cast.scene_for(operation)
    request = next(scene.requests_for(operation))
    before = cast.stored(scene)

    for name, caller in cast.unknown().items():
        assert status(request, caller) == 401, name
    assert status(request, cast.holding(""), basic(cast.revoked_key)) == 401
    assert status(request, Client(cast.server, token="")) == 401  # This one is held to the contract.

    lacking = cast.with_rights(scopes=tuple(other for other in SCOPES if other != scope))
    lower_roles = ROLES[: ROLES.index(role)]
    for lower in lower_roles:
        lacking |= cast.with_rights(role=lower)
    for name, caller in lacking.items():
        assert status(request, caller) == 403, name

    for name, caller in cast.with_rights(role="admin").items():
        assert status(request, caller, {"X-Tenant-Role": "owner"}) == 403, name
        if lower_roles:
            assert status(request, caller, {"X-Tenant-Role": lower_roles[-1]}) == 403, name
    for name, caller in cast.with_rights(cast.other_tenant).items():
        assert status(request, caller, {"X-Tenant-Id": cast.owner.tenant}) == 403, name
    assert cast.stored(scene) == before


@every_operation
def test_it_shows_and_changes_nothing_of_another_tenant_or_user(cast, operation):
    scene = cast.scene_for(operation)
    requests = list(scene.requests_for(operation))
    before = cast.stored(scene)
    records = operation.definition.get("requestBody", {}).get("x-replay-recording")
    strangers = cast.with_rights(cast.empty_tenant if operation.method == "GET" else cast.other_tenant)

    def require_blind(request, name, caller, refusals, secret=SECRET):
        with request.send(caller) as answer:
            if request.names_a_thing:
                assert answer.status_code in refusals, f"{name}: {request}"
            elif operation.method == "GET":
                assert secret not in answer.text, f"{name}: {request}"

    for request in requests:
        for name, stranger in strangers.items():
            if records:  # It goes to the stranger's own tenant.
                status(request, stranger)
            else:
                require_blind(request, name, stranger, [404])
        if request.api in ("threads", "scores"):
            # A colleague may list the scores of everything but a thread.
            secret = scene.stream("scores") if request.api == "scores" else SECRET
            for name, colleague in cast.with_rights(user="bob", role="member").items():
                require_blind(request, name, colleague, [403, 404], secret)
    assert cast.stored(scene) == before
