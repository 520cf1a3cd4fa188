"""`replay erase` finds a user wherever a recording names them as its own."""

import json

from tests.support import executions, sessions, threads, traces
from tests.support.commands import replay
from tests.support.traces import span

USER = "zoë/7"


def erased(client, user=USER):
    printed = replay(client.server, "erase", "--tenant", client.tenant, "--user", user).stdout
    return {line.split()[1].partition("/")[2] for line in printed.splitlines()[:-1]}


def test_a_trace_is_found_whichever_user_its_listing_has(client):
    other = {"user.id": "bob"}
    event = {"name": "sign-in", "attributes": traces.key_values({"enduser.id": USER})}
    cases = {
        "a child": (other, {"user.id": USER}, {}),
        "a second key": (other | {"enduser.id": USER}, {}, {}),
        "metadata": (other, {"metadata": json.dumps({"caller": {"userId": USER}})}, {}),
        "parameters": (other, {"llm.invocation_parameters": json.dumps({"user": USER})}, {}),
        "an event": (other, {}, {"events": [event]}),
        "only talked about": (other, {"input.value": json.dumps({"user_id": USER}), "note": USER}, {}),
        "a longer id": ({"user.id": USER + "7"}, {}, {}),
    }
    names = {}
    for case, (root, child, fields) in cases.items():
        trace = traces.new_trace_id()
        names[trace] = case
        traces.send(client, span(1, None, root, trace=trace), span(2, 1, child, trace=trace, **fields))
    client.post("/v1/traces", traces.spans_request(span(1, None, other), resource={"user.id": USER}), 200)
    names[traces.TRACE] = "the resource"
    kept = {"only talked about", "a longer id"}
    assert {names[trace] for trace in erased(client)} == set(names.values()) - kept
    assert {names[trace] for trace in traces.trace_ids(client)} == kept


def test_the_recordings_of_the_other_apis_are_found(client):
    executions.record(client, "named", executions.started(user_id=USER))
    executions.record(client, "talks", executions.started(), executions.step(0, input={"user_id": USER}))
    sessions.record(
        client, sessions.event("custom"), sessions.event("custom", 1) | {"metadata": {"userId": USER}}
    )
    [begun, _] = threads.run()
    threads.record(client, [begun | {"input": {"messages": [], "forwardedProps": {"user_id": USER}}}])
    client.post("/api/v1/recordings/sessions/s/scores", {"name": "helpful", "label": "no"})
    assert erased(client) == {"named", "s", "t"}
    assert client.get("/api/v1/ledger/streams", api="scores").json()["streams"] == []


def test_an_id_that_was_sent_as_a_number(client):
    traces.send(client, span(1, None, {"user.id": "bob"}), span(2, 1, {"user.id": 7}))
    assert erased(client, "7") == {traces.TRACE}
