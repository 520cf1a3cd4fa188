"""Runs the suite against one generated fault at a time, on one server."""

import asyncio
import uuid
from collections import defaultdict

from replay_conformance.apis import APIS, traces
from replay_conformance.config import APIS as PUBLISHED
from replay_conformance.config import load_config
from replay_conformance.runner import Runner
from tests.conformance.generated.injection import FaultyTransport
from tests.conformance.suite import copy_demo_workspace, load, tokens, troubles
from tests.support.client import Client
from tests.support.recordings import indexed
from tests.support.runs import upload
from tests.support.server import wait_for


class World:
    """A tenant and its data. With writes, the fixtures are loaded, as a team would load the files.

    Read-only, the same recordings have other ids, so the suite must find them and knows nothing of them.
    """

    def __init__(self, server, *, writes):
        self.writes = writes
        tenant = str(uuid.uuid4())
        self.tokens = tokens(server, tenant=tenant)
        copy_demo_workspace(server, tenant)
        self.answers, self.ids = {}, {}
        self._catchers = defaultdict(list)
        client = Client(server, token=self.tokens["token"], checked=False)
        for api in PUBLISHED:
            for fixture in APIS[api].fixtures:
                name = fixture.id if writes else f"theirs-{fixture.name}"
                load(client, api, name, fixture.events_for(name))
                if fixture.name == "main":
                    self.ids[api] = name
        _record_a_scored_trace(client)
        file = upload(client, "note.csv", b"a")
        if not writes:  # Only a run that the server executes has a build.
            path = "/workspaces/demo/configurations/profiler/runs?stream=true"
            assert b"run.completed" in client.post(path, {"mode": "validate"}, expect=200).content
        self._settings = {
            "runs": {} if writes else {"document_ids": [file["object_id"]]},
            "url": server.url,
            "allow_writes": writes,
            "threads": {"bucket": file["bucket"], "path": file["path"]},
            "rate": 1e9,
            "fuzz": False,
            "fail_fast": True,
            "live_timeout": 3,
            **self.tokens,
        }

    def is_settled(self, exchange):
        """Whether the server will always give this answer."""
        if exchange.status in (401, 403):
            return True
        return exchange.method == "GET" and (not self.writes or "conformance-fixture-" in exchange.url)

    def run(self, fault=None, **settings):
        config = load_config(None, **self._settings | settings)
        return asyncio.run(Runner(config, transport=FaultyTransport(config, self, fault)).run())

    def assert_no_alarm(self, apis, *, access=True):
        """Without this, a suite that always fails would catch every fault."""
        assert troubles(self.run(apis=apis)) == []
        if access:
            only = [name for api in apis for name in _access_requirements(api)]
            assert troubles(self.run(profile="full", only=only)) == []

    def catcher(self, fault):
        """The id of a requirement that the fault makes fail, or None. A warning does not count."""
        if fault.family == "access":
            owner, reads, writes = _access_requirements(fault.api)
            only = [reads, owner] if fault.operation.method == "GET" else [writes]
            return first_failure(self.run(fault, profile="full", only=only, operations=[fault.operation.id]))
        # Those that caught this operation's other faults are tried first, since that is quicker.
        likely = self._catchers[fault.operation.id]
        contract = f"{APIS[fault.api].code}-CONTRACT"
        found = first_failure(self.run(fault, only=[*likely, contract])) if likely else None
        found = found or first_failure(self.run(fault, apis=[fault.api]))
        if found and found not in likely:
            likely.append(found)
        return found


def _record_a_scored_trace(client):
    """So that each filter of the questions across runs has a value that finds something."""
    trace = uuid.uuid4().hex
    spans = traces.agent_run(trace)
    spans[0]["attributes"] += traces.attributes({"session.id": "talk", "user.id": "ada"})
    spans[0]["status"] = {"code": 2, "message": "No tide."}
    client.post("/v1/traces", traces.request(*spans), expect=200)
    client.post(f"/api/v1/recordings/traces/{trace}/scores", {"name": "helpful", "value": 1}, expect=201)
    wait_for(lambda: client.get("/api/v1/attributes").json()["scores"])
    indexed(client)


def _access_requirements(api):
    return "TH-OWNER", f"{APIS[api].code}-ACCESS", f"{APIS[api].code}-WRITE-ACCESS"


def first_failure(report):
    for result in report.results:
        # A slow machine must not pass for a catch.
        if result.outcome == "failed" and result.details["seen"] != "a time-out":
            return result.requirement.id
    return None
