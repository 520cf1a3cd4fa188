"""Inputs that are legal and awkward. Each takes a size `n`, and its bytes grow in proportion to that."""

import gzip
import json
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from tests.support import executions, sessions, threads, traces, workflows

NAME, OTHER = "a" * 32, "b" * 32  # They do as trace ids too.
RUNS = "/workspaces/w/configurations/c"
EVENTS_A_REQUEST = 5000


@dataclass
class Post:
    path: str
    body: bytes
    headers: dict = field(default_factory=dict)


@dataclass
class Shape:
    name: str
    api: str | None
    """The API of the recording that it makes, if it makes one."""
    posts: Callable[[int, str], list[Post]]
    """From the size and a recording's id. Two ids give recordings that differ throughout."""
    size: int = 10_000
    status: int | None = None
    """The refusal that is right."""


def post(path, body, **headers):
    return Post(path, json.dumps(body).encode(), headers)


def recording(api, name, events):
    path = {
        "workflows": workflows.run_path(name),
        "executions": f"{executions.EXECUTIONS}/{name}/events",
        "sessions": "/api/events",
        "runs": f"{RUNS}/runs/{name}/events",
        "threads": f"{threads.AGENT}/runs/{name}/events",
    }[api]
    starts = range(0, len(events), EVENTS_A_REQUEST)
    return [post(path, {"events": events[start : start + EVENTS_A_REQUEST]}) for start in starts]


def spans(name, given, resource=None):
    own = [each | {"traceId": name} for each in given]
    batches = [own[start : start + 10_000] for start in range(0, len(own), 10_000)]
    return [post("/v1/traces", traces.spans_request(*batch, resource=resource)) for batch in batches]


def zipped(posts):
    return [Post(each.path, gzip.compress(each.body), {"Content-Encoding": "gzip"}) for each in posts]


def nested(depth, leaf):
    for _ in range(depth):
        leaf = {"in": leaf}
    return leaf


VALUES = {
    "depth": lambda n, leaf: [nested(n // 100, leaf)] * 200,
    "a wide list": lambda n, leaf: [f"{leaf}{number}" for number in range(2 * n)],
    "a wide object": lambda n, leaf: {f"k{number:06}": leaf for number in range(2 * n)},
    "repetition": lambda n, leaf: f"{leaf} " + "authorization=" * 2 * n + '\n--headers ([{"\\' * n,
    "lines": lambda n, leaf: f"{leaf} tide\nebb\n" * 2 * n,
    "a long key over a list": lambda n, leaf: {"k" * 5 * n: [leaf] * n},
}


def in_session(value, name):
    event = partial(sessions.event, session=name)
    said = [{"role": "user", "content": json.dumps(value)}]
    events = [
        event("llm_call", 1, callId="m", provider="p", model="m", messages=said),
        event("tool_call", 2, callId="c", toolName="t", arguments={"a": value}),
        event("tool_response", 3, callId="c", toolName="t", result=value),
    ]
    return recording("sessions", name, events)


def in_execution(value, name):
    return recording(
        "executions", name, [executions.started(), executions.step(0, input=value, output=value)]
    )


def tool_frame(number, kind, call="c", **fields):
    ids = {"output_index": 0, "item_id": call, "tool_call_id": call, "tool_type": "function"}
    return workflows.frame(number, kind, **ids, **fields)


def in_workflow(value, name):
    arguments = tool_frame(1, "tool.arguments.delta", tool_name="t", delta=json.dumps(value))
    return recording("workflows", name, [arguments, tool_frame(2, "tool.output", output=value)])


def in_run(value, name):
    queued = {"type": "run.queued", "payload": {"status": "queued", "options": {"a": value}}}
    return recording("runs", name, [queued, {"type": "engine.note", "payload": {"a": value}}])


def thread(name, *events):
    return recording("threads", name, threads.run(*events, thread=name))


def in_thread(value, name):
    text = json.dumps(value)
    return thread(name, {"type": "STATE_SNAPSHOT", "snapshot": value}, *threads.tool_call("c", text, text))


def in_agent_run(value, name):
    body = threads.ask(json.dumps(value), name) | {"state": value}
    return [post(f"{threads.AGENT}/runs?stream=true", body)]


def in_span_text(value, name):
    text = json.dumps(value)
    said = json.dumps([{"role": "user", "parts": [{"type": "tool_call", "name": "t", "arguments": value}]}])
    tool = {"openinference.span.kind": "TOOL", "input.value": text, "metadata": text}
    model = traces.chat() | {"gen_ai.input.messages": said}
    return spans(name, [traces.span(1, None, tool), traces.span(2, 1, model)])


def in_span_attributes(value, name):
    return spans(name, [traces.span(1, None, value if isinstance(value, dict) else {"a": value})])


def in_log_record(value, name):
    record = traces.log(1, "gen_ai.user.message", {"content": value}, trace=name)
    return [
        *spans(name, [traces.span(1, None, traces.chat())]),
        post("/v1/logs", traces.logs_request(record)),
    ]


CARRIERS = {
    "a session": ("sessions", in_session),
    "an execution": ("executions", in_execution),
    "a workflow": ("workflows", in_workflow),
    "a run": ("runs", in_run),
    "a thread": ("threads", in_thread),
    "an agent's input": ("threads", in_agent_run),
    "a span's JSON": ("traces", in_span_text),
    "a span's attributes": ("traces", in_span_attributes),
    "a log record": ("traces", in_log_record),
}


def _value_shapes():
    for place, (api, carry) in CARRIERS.items():
        for kind, value in VALUES.items():
            is_shallow = kind == "depth" and carry in (in_span_attributes, in_log_record)  # OTLP allows 30.

            def posts(n, name, carry=carry, value=value):
                return carry(value(n, name[0]), name)

            yield Shape(f"{kind} in {place}", api, posts, 2000 if is_shallow else 10_000)


SHAPES = {shape.name: shape for shape in _value_shapes()}


def shape(name, api=None, size=2000, status=None):
    def add(posts):
        SHAPES[name] = Shape(name, api, posts, size, status)
        return posts

    return add


@shape("a repeated header in a gzipped span", "traces", 10_000)
def repeated_header(n, name):
    return zipped(spans(name, [traces.span(1, None, {"note": "authorization=" * n})]))


@shape("a chain of spans with model calls under its end", "traces")
def chain(n, name):
    links = [traces.span(number, number - 1) for number in range(1, n + 1)]
    return spans(name, links + [traces.span(n + number, n, traces.chat()) for number in range(1, n + 1)])


@shape("a ring of spans", "traces")
def ring(n, name):
    return spans(name, [traces.span(number, number % n + 1, traces.chat()) for number in range(1, n + 1)])


@shape("versions of one span", "traces")
def versions(n, name):
    return spans(name, [traces.span(1, None, traces.chat(number), lasts=number) for number in range(n)])


@shape("model calls that share a response id", "traces")
def twins(n, name):
    shared = traces.chat() | {"gen_ai.response.id": "r"}
    return spans(name, [traces.span(1), *(traces.span(number, 1, shared) for number in range(2, n))])


@shape("an agent's long name over many spans", "traces")
def long_agent(n, name):
    agent = {"gen_ai.operation.name": "invoke_agent", "gen_ai.agent.name": name * n, "user.id": name * n}
    calls = (traces.span(number, 1, traces.chat()) for number in range(2, n))
    return spans(name, [traces.span(1, None, agent, name=name * n), *calls])


@shape("numbered attributes of messages", "traces")
def numbered(n, name):
    said = {f"llm.input_messages.{number}.message.content": name for number in range(5 * n)}
    dotted = {"llm.input_messages" + ".0.message" * n: name}
    return spans(name, [traces.span(1, None, {"openinference.span.kind": "LLM"} | said | dotted)])


@shape("log records of one span", "traces")
def many_logs(n, name):
    records = [traces.log(1, "gen_ai.user.message", {"content": f"{name}{i}"}, trace=name) for i in range(n)]
    return [
        post("/v1/logs", traces.logs_request(*records)),
        *spans(name, [traces.span(1, None, traces.chat())]),
    ]


@shape("a trace for each span", size=1000)
def many_traces(n, name):
    own = (traces.span(1, trace=f"{name[:16]}{number:016x}") for number in range(n))
    return [post("/v1/traces", traces.spans_request(*own))]


@shape("traces of one conversation", "traces", 500)
def conversation(n, name):
    said = traces.chat() | {"gen_ai.conversation.id": name, "gen_ai.prompt.0.content": name}
    others = (traces.span(1, None, said, trace=f"{name[:16]}{number:016x}") for number in range(n))
    return [*spans(name, [traces.span(1, None, said)]), post("/v1/traces", traces.spans_request(*others))]


@shape("scores of one trace", "traces", 200)
def scores(n, name):
    given = ({"name": f"s{number}", "value": 1, "comment": name * 100} for number in range(n))
    path = f"/api/v1/recordings/traces/{name}/scores"
    return [*spans(name, [traces.span(1)]), *(post(path, score) for score in given)]


@shape("a long prompt before many session events", "sessions")
def long_prompt(n, name):
    event = partial(sessions.event, session=name)
    said = [{"role": "user", "content": name * n}]
    call = event("llm_call", callId="m", provider="p", model="m", messages=said)
    return recording("sessions", name, [call, *(event("observation", i) for i in range(n // 4))])


@shape("many answers to one long call of a session", "sessions")
def many_answers(n, name):
    event = partial(sessions.event, session=name)
    call = event("tool_call", callId="c", toolName=name * n, arguments={"a": name * n})
    return recording(
        "sessions", name, [call, *(event("tool_response", i, callId="c") for i in range(n // 4))]
    )


@shape("open calls of a session", "sessions")
def open_calls(n, name):
    event = partial(sessions.event, session=name)
    return recording(
        "sessions", name, [event("tool_call", i, callId=f"c{i}", toolName=name) for i in range(n)]
    )


@shape("many steps under an execution's long name", "executions")
def many_steps(n, name):
    steps = (executions.step(number, model=f"{name}{number}") for number in range(n))
    return recording("executions", name, [executions.started(name=name[0] * 1000), *steps])


@shape("deltas of one workflow message", "workflows")
def deltas(n, name):
    return recording("workflows", name, [workflows.frame(i, delta=name) for i in range(1, 2 * n)])


@shape("many outputs of one long tool call of a workflow", "workflows")
def many_outputs(n, name):
    call = tool_frame(1, "tool.arguments.delta", tool_name=name * n, delta=name * n)
    return recording(
        "workflows", name, [call, *(tool_frame(i, "tool.output", output=i) for i in range(2, n))]
    )


@shape("tables and phases of a run", "runs")
def tables(n, name):
    def events(number):
        yield {"type": "run.phase.started", "payload": {"phase": f"{name}{number}"}}
        yield {
            "type": "run.table.summary",
            "payload": {"table_id": f"t{number}", "source_file": name, "row_count": 1, "column_count": 1},
        }

    return recording("runs", name, [event for number in range(n) for event in events(number)])


@shape("many results of one long tool call of a thread", "threads")
def many_results(n, name):
    call = threads.tool_call("c", json.dumps({"a": name * n}))
    return thread(name, *call, *(result("c", f"m{number}") for number in range(n // 4)))


@shape("patches of a large state", "threads")
def patches(n, name):
    state = {"type": "STATE_SNAPSHOT", "snapshot": {f"k{number}": name for number in range(n)}}
    patch = {"type": "STATE_DELTA", "delta": [{"op": "add", "path": "/k0", "value": 1}]}
    return thread(name, state, *[patch] * n)


@shape("a state that copies itself", "threads", 40)
def copies(n, name):
    doubling = [{"op": "copy", "from": "/a", "path": f"/a/k{number}"} for number in range(n)]
    return thread(
        name, {"type": "STATE_SNAPSHOT", "snapshot": {"a": {}}}, {"type": "STATE_DELTA", "delta": doubling}
    )


def activity(number, content, *patches):
    named = {"messageId": f"m{number}", "activityType": "plan"}
    deltas = ({"type": "ACTIVITY_DELTA", **named, "patch": patch} for patch in patches)
    return [{"type": "ACTIVITY_SNAPSHOT", **named, "content": content}, *deltas]


@shape("patches of a large activity", "threads")
def activity_patches(n, name):
    content = {f"k{number}": [name] for number in range(n)}
    return thread(name, *activity(1, content, *[[{"op": "add", "path": "/k0", "value": 1}]] * n))


@shape("activities that copy themselves", "threads", 200)
def activity_copies(n, name):
    doubling = [{"op": "copy", "from": "/a", "path": f"/a/k{number}"} for number in range(13)]
    return thread(name, *(event for i in range(n) for event in activity(i, {"a": {"b": name}}, doubling)))


@shape("tool calls of one message", "threads")
def calls_of_a_message(n, name):
    calls = (threads.tool_call(f"c{number}", "{}", name) for number in range(n))
    events = (event | {"parentMessageId": "m"} for call in calls for event in call)
    return thread(name, *threads.text("m", name * n), *events)


@shape("short snapshots of a long thread", "threads", 1000)
def snapshots(n, name):
    kept = (event for number in range(n) for event in activity(number, {"a": name}))
    return thread(name, *kept, *[{"type": "MESSAGES_SNAPSHOT", "messages": []}] * n)


@shape("steps inside steps of a thread", "threads")
def open_steps(n, name):
    starts = ({"type": "STEP_STARTED", "stepName": f"{name}{number}"} for number in range(n))
    texts = (event for number in range(n) for event in threads.text(f"m{number}", "a"))
    ends = ({"type": "STEP_FINISHED", "stepName": f"{name}{number}"} for number in range(n))
    return thread(name, *starts, *texts, *ends)


@shape("results for the calls of an earlier run", "threads", 1000)
def late_results(n, name):
    calls = [threads.tool_call(f"c{number}", "{}", name) for number in range(n)]
    asking = threads.run(*(event for call in calls for event in call[:-1]), thread=name)
    answering = threads.run(*(call[-1] for call in reversed(calls)), thread=name, name="later")
    return recording("threads", name, asking + answering)


def result(call, message):
    return {"type": "TOOL_CALL_RESULT", "toolCallId": call, "messageId": message, "content": "r"}


def questions(n, name):
    return [{"id": f"m{number}", "role": "user", "content": name} for number in range(n)]


@shape("many results of a call that lies behind", "threads")
def results_behind(n, name):
    results = (result("c", f"m{number}") for number in range(n))
    return thread(name, *threads.tool_call("c", "{}"), *threads.text("later", name), *results)


@shape("results that share a message id", "threads")
def results_of_one_id(n, name):
    calls = [event for number in range(n // 2) for event in threads.tool_call(f"c{number}", f'"{name}"')]
    return thread(name, *calls, *(result(f"c{number}", "m") for number in range(n // 2)))


@shape("calls that share an id in a snapshot", "threads")
def calls_of_one_id(n, name):
    call = {"id": "c", "type": "function", "function": {"name": name, "arguments": ""}}
    calls = [{"id": f"a{number}", "role": "assistant", "toolCalls": [call]} for number in range(n)]
    answers = [{"id": f"t{number}", "role": "tool", "toolCallId": "c", "content": ""} for number in range(n)]
    snapshot = {"type": "MESSAGES_SNAPSHOT", "messages": calls + answers}
    return thread(name, snapshot, *(result("c", f"m{number}") for number in range(n)))


@shape("activities in the place of calls", "threads")
def overwritten_calls(n, name):
    calls = [event for number in range(n // 2) for event in threads.tool_call(f"m{number}", "{}")]
    return thread(name, *calls, *(event for i in range(n // 2) for event in activity(i, {"a": name})))


@shape("metadata that grows with each delta", "threads", 20_000)
def growing_metadata(n, name):
    events = threads.text("m", *[name[0]] * n)
    return thread(name, *(event | {"metadata": {f"k{number}": 1}} for number, event in enumerate(events)))


@shape("runs that each drop a message", "threads", 5000)
def drops(n, name):
    events = threads.run({"type": "MESSAGES_SNAPSHOT", "messages": questions(n, name)}, thread=name)
    for number in range(n // 5):
        start, end = threads.run(thread=name, name=f"r{number}")
        events += [start | {"replay": {"source": "request", "dropped": [f"m{number}"]}}, end]
    return recording("threads", name, events)


@shape("messages and runs of a thread", "threads", 1000)
def many_runs(n, name):
    runs = (threads.run(*threads.text(f"m{i}", name), thread=name, name=f"r{i}") for i in range(n))
    return recording("threads", name, [event for run in runs for event in run])


@shape("messages in an agent's input", "threads", 5000)
def many_messages(n, name):
    return [post(f"{threads.AGENT}/runs?stream=true", threads.ask("go", name, earlier=questions(n, name)))]


@shape("31 MiB of tiny values at sign-in", size=31 * 2**20 // 3, status=413)
def sign_in(n, _):
    return [Post("/api/v1/access/sign-in", b"[%b{}]" % (b"{}," * n))]


@shape("sheet names of a run", size=1000, status=404)
def sheets(n, _):
    return [post(f"{RUNS}/runs", {"input_sheet_names": ["s" * 250] * n})]


@shape("a file's long name", size=4000)
def upload(n, _):
    head = b'--b\r\nContent-Disposition: form-data; name="file"; filename="%b"\r\n\r\n' % (b"f" * (n // 20))
    body = head + b"\r\n--" * 100 * n + b"\r\n--b--\r\n"
    return [Post("/api/v1/storage/objects", body, {"Content-Type": "multipart/form-data; boundary=b"})]


MARKDOWN = {
    "a link reference": lambda n: f"[a]: /{'x' * (n // 2)}\n\n" + "[a] " * (n // 8 - 2),
    "open brackets": lambda n: "[" * n,
    "images in images": lambda n: "![" * (n // 6) + "](a)" * (n // 6),
    "open links": lambda n: "[a](<b" * (n // 6),
    "emphasis": lambda n: "*a **b _" * (n // 8),
    "backticks": lambda n: "`a``" * (n // 4),
    "entities": lambda n: "&a" * (n // 2),
    "a wide table": lambda n: "|a" * (n // 8) + "\n" + "|-" * (n // 8) + "\n" + "a\n" * (n // 8),
    "quotes": lambda n: ">>>> a\nb\n" * (n // 9),
    "a reference that never ends": lambda n: "[a]: b 'c\n" + "d\n" * (n // 2 - 5),
    "references": lambda n: "[a]: b\n" * (n // 7),
}
for _kind, _text in MARKDOWN.items():
    shape(f"Markdown of {_kind}", size=99_000)(
        lambda n, _, text=_text: [post("/api/v1/markdown", {"texts": [text(n)]})]
    )
