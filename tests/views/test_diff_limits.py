"""What a diff may be told to ignore, and the bounds on what a diff and a page of steps answer."""

import json

import pytest

from tests.support.traces import chat, new_trace_id, send, span

MIB = 1024 * 1024
TOOL = {"gen_ai.operation.name": "execute_tool", "gen_ai.tool.name": "tide_table"}


def record(client, *attributes):
    trace = new_trace_id()
    send(client, *(span(n, n > 1 and 1, each, trace=trace) for n, each in enumerate(attributes, 1)))
    return trace


def diff(client, before, after, expect=200, **query):
    path = f"/api/v1/recordings/traces/{after}/diff"
    return client.get(path, against=f"traces/{before}", expect=expect, **query)


def differing(client, before, after, **query):
    steps = diff(client, before, after, **query).json()["steps"]
    return [field["field"] for step in steps for field in step["fields"]]


def searching(document="The pier is open.", temperature=0.2, description="Tides."):
    found = {"openinference.span.kind": "RETRIEVER", "retrieval.documents.0.document.content": document}
    tools = json.dumps([{"name": "tide_table", "description": description}])
    return {}, found, chat() | {"gen_ai.request.temperature": temperature, "gen_ai.tool.definitions": tools}


def test_documents_parameters_and_offered_tools_are_compared(client):
    usual = record(client, *searching())
    assert differing(client, usual, record(client, *searching())) == []
    assert differing(client, usual, record(client, *searching(document="It is shut."))) == ["documents"]
    assert differing(client, usual, record(client, *searching(temperature=1.0))) == ["parameters"]
    assert differing(client, usual, record(client, *searching(description="Winds."))) == ["tools"]


def test_a_score_is_no_part_of_a_diff(client):
    judged = record(client, {"gen_ai.evaluation.name": "helpful", "gen_ai.evaluation.score.value": 1})
    assert diff(client, record(client, {"gen_ai.agent.id": "pilot"}), judged).json()["same"]


def booking(client, time, uuid, ticket, berth=4):
    result = {"note": f"Berth {berth} at {time}, {uuid}", "ticket": f"T-{ticket}", "draw": ticket}
    return record(client, TOOL | {"gen_ai.tool.call.result": json.dumps(result)})


def test_times_uuids_and_patterns_are_ignored_on_request_and_nothing_else(client):
    before = booking(client, "2026-05-04T09:00:01Z", "7a1de5c0-a57a-41de-85c0-a57a1de5c0a5", 111)
    later = ("2026-05-05 10:11:12.5+01:00", "00000000-a57a-41de-85c0-a57a1de5c0a6")
    assert differing(client, before, booking(client, *later, 111)) == ["output"]
    assert differing(client, before, booking(client, *later, 111), ignore_volatile=True) == []
    both = {"ignore_volatile": True, "ignore": [r"T-\d{2,3}", r"^\d+$"]}
    assert differing(client, before, booking(client, *later, 222), ignore_volatile=True) == ["output"]
    assert differing(client, before, booking(client, *later, 222), **both) == []
    assert differing(client, before, booking(client, *later, 222, berth=5), **both) == ["output"]


@pytest.mark.parametrize(
    ("pattern", "reason"),
    [
        ("(", "not a regular expression"),
        ("((a{999}){999}){999}", "repeats too much"),
        pytest.param("(a|aa)+$", "takes over 2 seconds", marks=pytest.mark.long),
    ],
)
def test_a_pattern_that_cannot_be_used_is_refused_with_the_cause(client, pattern, reason):
    trace = record(client, TOOL | {"gen_ai.tool.call.result": "a" * 80 + "!"})
    assert reason in diff(client, trace, trace, expect=400, ignore=pattern).text


def test_one_long_key_over_a_list_gives_a_short_answer_that_says_so(client):
    def listing(item):
        return record(client, TOOL | {"gen_ai.tool.call.result": json.dumps({"k" * 20_000: [item] * 2000})})

    answer = diff(client, listing(1), listing(2))
    [field] = answer.json()["steps"][0]["fields"]
    assert (len(answer.content) < MIB, field["cut"]) == (True, True)
    assert (field["values"][0]["before"], field["values"][0]["after"]) == ("1", "2")


def test_a_long_name_is_not_repeated_whole_by_each_step_inside(client):
    agent = {"gen_ai.operation.name": "invoke_agent", "gen_ai.agent.name": "n" * 100_000}
    trace = record(client, agent, *[{}] * 100)
    for path in ("/api/v1/recordings/traces/{}/steps", "/api/sessions/{}/timeline", "/api/v1/executions/{}"):
        assert len(client.get(path.format(trace), source="traces").content) < MIB


@pytest.mark.long
def test_a_page_past_its_bytes_leaves_content_to_the_route_of_one_step(client):
    client, trace = client.unchecked(), new_trace_id()
    for number in range(1, 9):
        send(client, span(number, 99, TOOL | {"gen_ai.tool.call.result": "tide " * MIB}, trace=trace))
    path = f"/api/v1/recordings/traces/{trace}/steps"
    contents = [step["content"] for step in client.get(path).json()["steps"]]
    assert ["output" in content for content in contents] == [True] * 7 + [False]
    assert contents[-1] == {"cut": True}
    assert client.get(f"{path}/7").json()["content"] == contents[0]
