"""A valid request for each guarded operation, and the data that it is aimed at.

Most operations need nothing here: their parameters are filled in by name from `Scene.ids`. Otherwise:
- a parameter that nothing fills in gets a line in `Scene.__init__`;
- an operation with a body, or with other needs, gets a line in `OPTIONS`;
- a new kind of stream gets a line in `STREAMS`.
"""

import uuid
from dataclasses import dataclass, field
from functools import partial
from itertools import product

import pytest

from replay_conformance import config
from replay_conformance.apis import APIS
from replay_contracts.documents import operations, resolve
from replay_impl.ledger import StreamKey
from replay_impl.recording._companions import scores_key
from tests.support import threads, traces
from tests.support.recordings import indexed
from tests.support.runs import upload
from tests.support.server import wait_for

SECRET = "hush-hush"
PUBLISHED = [APIS[name] for name in config.APIS]


@dataclass
class Request:
    method: str
    url: str
    api: str
    """The kind of stream that it is aimed at, or else the operation's API."""
    names_a_thing: bool
    options: dict = field(default_factory=dict)

    def send(self, caller, headers=None):
        options = dict(self.options)
        headers = options.pop("headers", {}) | (headers or {})
        return caller.request(self.method, self.url, headers=headers, stream=True, **options)


class Scene:
    """One open recording of every kind, and an object. `owner` has the configuration `w/c`."""

    def __init__(self, owner):
        self.owner = owner
        self.name = f"{SECRET}-{uuid.uuid4().hex[:8]}"
        self.ids = upload(owner, f"{SECRET}.csv", b"a")
        self.ids |= dict.fromkeys(("id", "run_id", "thread_id", "threadId"), self.name)
        self.ids |= {"workspace_id": "w", "configuration_id": "c", "stepIndex": 0, "index": 0}
        self.streams = {}

    def stream(self, api):
        """The id of the scene's stream of this kind, which is made on first use."""
        if api not in STREAMS:
            pytest.fail(f"Add {api!r} to STREAMS in {__file__}: a function that records one such stream.")
        if api not in self.streams:
            self.streams[api] = STREAMS[api](self)
        return self.streams[api]

    def requests_for(self, operation):
        """One request for each kind of stream that the operation can be aimed at."""
        parameters = {parameter["name"]: parameter for parameter in operation.parameters}
        pickers = [name for name in ("api", "source") if name in parameters]
        for picked in product(*(_choices(parameters[name]) for name in pickers)):
            api = picked[0] if picked else operation.api
            yield self._request(operation, api, self.ids | dict(zip(pickers, picked, strict=True)))

    def _request(self, operation, api, ids):
        if "{build_id}" in operation.path:
            ids["build_id"] = self.stream("builds")
        if api in STREAMS or "{api}" in operation.path:
            ids["id"] = self.stream(api)
        else:  # A list, which must have something to hide.
            for published in PUBLISHED:
                self.stream(published.name)

        options = OPTIONS[operation.id](self) if operation.id in OPTIONS else {}
        ids |= options.pop("ids", {})
        query = {p["name"]: ids[p["name"]] for p in operation.parameters if _is_query(p) and p["name"] in ids}
        options["params"] = query | options.get("params", {})
        for parameter in operation.parameters:
            if parameter.get("required") and parameter["name"] not in ids | options["params"]:
                pytest.fail(f"Add a value for {parameter['name']!r} to Scene.ids in {__file__}.")
        if "requestBody" in operation.definition and not options.keys() & {"json", "data", "files"}:
            pytest.fail(f'Add "{operation.id}": lambda scene: {{"json": ...}} to OPTIONS in {__file__}.')

        return Request(
            method=operation.method,
            url=operation.path.format_map(ids),
            api=api,
            names_a_thing="{" in operation.path or _query_names_a_thing(operation, query),
            options=options,
        )


def _is_query(parameter):
    return parameter["in"] == "query"


def _query_names_a_thing(operation, query):
    return "threadId" in query or any(_is_query(p) and p.get("required") for p in operation.parameters)


def _choices(parameter):
    schema = resolve(parameter["schema"])
    return resolve(schema.get("items", schema))["enum"]


def _opening_length(api):
    """Enough events to make a step, and too few to end the recording."""
    return 6 if api.name == "workflows" else 4


def _record_start(api, scene):
    [route] = [operation.path for operation in operations() if operation.id == api.record]
    scene.owner.post(
        route.format_map(scene.ids), {"events": api.events_for(scene.name)[: _opening_length(api)]}
    )
    return scene.name


def _record_more(api, scene):
    return {"json": {"events": api.events_for(scene.name)[_opening_length(api) :][:1]}}


def _build(scene):
    queued = scene.owner.post("/workspaces/w/configurations/c/builds", {"force_rebuild": True})
    build = queued.json()["build_id"]
    stream = f"/api/v1/ledger/streams/builds/{build}"
    wait_for(lambda: scene.owner.get(stream).json()["closed"], 120, "the build")
    return build


def _queued_run(scene):
    run = scene.owner.post("/workspaces/w/configurations/c/runs", {}).json()
    return {"ids": {"run_id": run["run_id"]}}


def _running_thread(scene):
    thread = f"{scene.name}-running"
    body = threads.ask("wait", thread)
    scene.owner.post(f"{threads.AGENT}/runs", body, 202, {"Accept": "application/json"})
    return {"ids": {"thread_id": thread}}


def _trace(scene):
    trace = traces.new_trace_id()
    traces.send(scene.owner, traces.span(1, trace=trace, name=SECRET))
    return trace


def _scores(scene):
    """Those of a thread, which are as private as it is."""
    thread = scene.stream("threads")
    scene.owner.post(f"/api/v1/recordings/threads/{thread}/scores", {"name": "helpful", "label": SECRET})
    return scores_key(StreamKey(scene.owner.tenant, "threads", thread)).id


def _conversation(scene):
    """A thread with an id of its own, since the scene's name is also that of others' conversations."""
    thread = f"{scene.name}-{uuid.uuid4().hex[:8]}"
    threads.record(scene.owner, threads.run(*threads.text("m", SECRET), thread=thread), thread)
    indexed(scene.owner)
    return {"ids": {"id": thread}}


def _langfuse_score(scene):
    return {"traceId": scene.stream("traces"), "name": "helpful", "value": 1}


def _export_spans(scene):
    return {"json": traces.spans_request(traces.span(1, trace=traces.new_trace_id()))}


# By kind: a function that makes one stream for the scene's owner, and gives its id.
STREAMS = {
    **{api.name: partial(_record_start, api) for api in PUBLISHED},
    "builds": _build,
    "traces": _trace,
    "scores": _scores,
}

# By operation: a function that gives the keyword arguments of `requests`, and under "ids" any other ids.
OPTIONS = {
    **{api.record: partial(_record_more, api) for api in PUBLISHED},
    "createRun": lambda scene: {"json": {}},
    "createBuild": lambda scene: {"json": {}},
    "cancelRun": _queued_run,
    "startAgentRun": lambda scene: {"json": threads.ask("hello", uuid.uuid4().hex)},
    "cancelAgentRun": _running_thread,
    "exportTraces": _export_spans,
    "exportLangfuseTraces": _export_spans,
    "exportLogs": lambda scene: {"json": traces.logs_request(traces.log(1, "", "low water"))},
    "exportLangfuseLogs": lambda scene: {"json": traces.logs_request(traces.log(1, "", "low water"))},
    "exportLangfuseMetrics": lambda scene: {"json": {}},
    "exportMetrics": lambda scene: {"json": {}},
    "diffRecordings": lambda scene: {"params": {"against": f"executions/{scene.stream('executions')}"}},
    "compareRuns": lambda scene: {"params": {"at": "2026-01-01T00:00:00Z"}},
    "getConversation": _conversation,
    "addScore": lambda scene: {"json": {"name": "helpful", "label": "yes"}},
    "addLangfuseScores": lambda scene: {"json": _langfuse_score(scene)},
    "ingestLangfuseScores": lambda scene: {
        "json": {"batch": [{"id": "1", "type": "score-create", "body": _langfuse_score(scene)}]}
    },
    "parseMarkdown": lambda scene: {"json": {"texts": ["*a*"]}},
    "uploadObject": lambda scene: {"files": {"file": ("a.csv", b"a", "text/csv")}},
}
