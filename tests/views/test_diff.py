"""What differs between two recordings."""

import json
import random

import pytest

from replay_impl.apis.steps.differences import value_differences, word_differences
from tests.support import executions, sessions, threads, traces
from tests.support.client import Client
from tests.support.commands import replay
from tests.support.sessions import event
from tests.support.views import diff
from tests.support.workflows import frame, record


def record_chat(client, name, prompt="Be brief.", port="Oban", tools=("tides",), ms=0, answer="At noon."):
    asked = {"messages": [{"role": "user", "content": "High tide?", "id": name}], "systemPrompt": prompt}
    used = {"usage": {"inputTokens": 100 + ms, "outputTokens": 5}, "costUsd": 0.5 + ms}
    events = [event("decision", ms, name, choice="look it up", requestId=name, decided_at=str(ms))]
    for tool in tools:
        call = {"callId": name + tool, "toolName": tool}
        events.append(event("tool_call", ms, name, **call, arguments={"port": port, "days": [1, 2]}))
        events.append(event("tool_response", ms, name, **call, result="14:05"))
    events.append(event("llm_call", ms, name, callId=name, model="m", **asked))
    events.append(event("llm_response", 3 * ms, name, callId=name, completion=answer, **used))
    sessions.record(client, *events, event("session_ended", 3 * ms, name))
    return f"sessions/{name}"


def changes(found):
    return [(step["change"], (step["after"] or step["before"])["name"]) for step in found["steps"]]


def test_ids_times_and_costs_are_no_difference(client):
    found = diff(client, record_chat(client, "a"), record_chat(client, "b", ms=10))
    assert (found["same"], found["first_divergence"], found["counts"]["same"]) == (True, None, 3)
    assert found["change"] == {"duration_ms": 20, "tokens": 10, "cost_usd": 10, "cost_is_estimated": False}


def test_how_text_was_cut_into_deltas_is_no_difference(client):
    for name, deltas in (
        ("a", ["High ", "tide \ud83c", "\udf0a"]),
        ("b", ["High tide 🌊"]),
        ("c", ["Low tide 🌊"]),
    ):
        record(client, name, [*(frame(item_id=name, delta=delta) for delta in deltas), frame(kind="final")])
    assert [diff(client, "workflows/a", f"workflows/{name}")["same"] for name in "bc"] == [True, False]


def test_it_names_the_first_divergence_and_what_was_added_removed_and_changed(client):
    before = record_chat(client, "a", tools=("charts", "tides"))
    after = record_chat(client, "b", "Be very brief.", "Port Ellen", ("tides", "wind"))
    found = diff(client, before, after)
    assert changes(found) == [
        ("same", "decision"),
        ("removed", "charts"),
        ("changed", "tides"),
        ("added", "wind"),
        ("changed", "m"),
    ]
    assert found["first_divergence"] == found["steps"][1]
    [arguments], [prompt] = found["steps"][2]["fields"], found["steps"][4]["fields"]
    assert [(each["path"], each["before"], each["after"]) for each in arguments["values"]] == [
        ("/port", '"Oban"', '"Port Ellen"')
    ]
    assert prompt["field"] == "system_prompt"
    assert [word["text"].strip() for word in prompt["words"] if word["change"] != "same"] == ["very"]
    page = diff(client, before, after, changes_only=True, offset=1, limit=2)
    assert (page["steps"], page["total"], page["next_offset"]) == (found["steps"][2:4], 4, 3)


def test_the_order_of_steps_counts_unless_they_ran_side_by_side(client):
    def calls(name, order, together):
        made = [event("tool_call", 0, name, callId=tool, toolName=tool) for tool in order]
        answers = [event("tool_response", 0, name, callId=tool) for tool in order]
        sessions.record(client, *(made + answers if together else sum(zip(made, answers, strict=True), ())))
        return f"sessions/{name}"

    assert diff(client, calls("a", "xyz", True), calls("b", "zyx", True))["same"]
    assert not diff(client, calls("c", "xyz", False), calls("d", "zyx", False))["same"]


def test_two_runs_of_a_thread(client):
    for name, city in (("monday", "Oslo"), ("tuesday", "Oslo"), ("wednesday", "Rome")):
        events = [
            *threads.tool_call(name, json.dumps({"city": city}), "sun"),
            *threads.text(f"{name}!", "Fine."),
        ]
        threads.record(client, threads.run(*events, name=name))
    assert diff(client, None, "threads/t", run="tuesday", against_run="monday")["same"]
    found = diff(client, None, "threads/t", run="wednesday", against_run="monday", changes_only=True)
    assert changes(found) == [("changed", "weather")]
    assert (found["before"]["run"], found["after"]["run"]) == ("monday", "wednesday")
    diff(client, None, "threads/t", 404, against_run="never")
    diff(client.colleague(user="bob", role="member"), "threads/t", record_chat(client, "shared"), 404)


def test_across_apis_only_what_both_recorded_counts(client):
    tool = {
        "gen_ai.operation.name": "execute_tool",
        "gen_ai.tool.name": "tides",
        "gen_ai.tool.call.result": "14:05",
    }
    tool["gen_ai.tool.call.arguments"] = '{"days": [1, 2], "port": "Oban"}'
    said = [{"role": "assistant", "parts": [{"type": "text", "content": "At noon."}]}]
    chat = traces.chat() | {"gen_ai.request.model": "m", "gen_ai.output.messages": json.dumps(said)}
    traces.send(client, traces.span(1, lasts=9), traces.span(2, 1, tool), traces.span(4, 1, chat))
    trace = f"traces/{traces.TRACE}"
    assert changes(diff(client, record_chat(client, "a"), trace)) == [("same", "tides"), ("same", "span 4")]
    assert not diff(client, record_chat(client, "b", answer="At dusk."), trace)["same"]


def test_the_first_divergence_is_the_cause_and_not_the_step_around_it(client):
    names = []
    for prompt, code in (("Be brief.", 0), ("Be bold.", 2)):
        names.append(traces.new_trace_id())
        asked = [{"role": "system", "parts": [{"type": "text", "content": prompt}]}]
        chat = traces.chat() | {"gen_ai.input.messages": json.dumps(asked)}
        root = traces.span(1, trace=names[-1], lasts=9, status={"code": code})
        traces.send(client, root, traces.span(2, 1, chat, trace=names[-1]))
    found = diff(client, f"traces/{names[0]}", f"traces/{names[1]}")
    assert (found["counts"]["changed"], found["first_divergence"]["position"]) == (2, 1)
    assert [field["field"] for field in found["first_divergence"]["fields"]] == ["system_prompt"]


def test_an_outcome_that_differs_is_a_difference(client):
    for name, ending in (
        ("a", executions.finished()),
        ("b", executions.finished("failed", error_message="Late.")),
    ):
        executions.record(client, name, executions.started(), executions.step(0), ending)
    found = diff(client, "executions/a", "executions/b")
    assert (found["same"], [field["field"] for field in found["outcome"]]) == (False, ["status", "error"])


def test_refusals(server, client):
    own = record_chat(client, "a")
    for against in (None, "a", "builds/a"):
        assert diff(client, against, own, 400)["parameter"] == "against"
    diff(client, record_chat(Client(server), "theirs"), own, 404)


def test_the_command_prints_it_and_exits_as_diff_does(server, client, monkeypatch):
    def run(*arguments, expect):
        return replay(server, "diff", *arguments, "--tenant", client.tenant, expect=expect)

    a, b, c = (
        record_chat(client, "a"),
        record_chat(client, "b"),
        record_chat(client, "c", answer="At \x1b[2Jdusk."),
    )
    assert "No difference in 3 steps." in run(a, b, expect=0).stdout
    assert "    output: At [-noon-]{+\\x1b[2Jdusk+}.\n" in run(a, c, expect=1).stdout
    assert json.loads(run(a, c, "--json", expect=1).stdout) == diff(client, a, c, changes_only=True)
    assert "There is no recording in sessions with the id none" in run(a, "sessions/none", expect=2).stderr
    monkeypatch.setitem(server.settings, "max_diff_steps", 2)
    assert "at most 2 (REPLAY_MAX_DIFF_STEPS)" in run(a, b, expect=2).stderr


def test_word_differences_spell_both_texts():
    rng = random.Random(1)
    for _ in range(300):
        before, after = (
            "".join(rng.choices(["a", "b", " ", "\n", "潮", ".", "\ud83d"], k=rng.randrange(12)))
            for _ in "ab"
        )
        words = word_differences(before, after)
        assert "".join(word["text"] for word in words if word["change"] != "added") == before
        assert "".join(word["text"] for word in words if word["change"] != "removed") == after


@pytest.mark.parametrize("filler", ["ebb tide ", "ebb\n", "潮"])
def test_one_changed_word_in_a_very_long_text_is_the_whole_difference(filler):
    around = filler * 30_000
    words = word_differences(f"{around} at noon. {around}", f"{around} at dusk. {around}")
    assert [(word["change"], word["text"]) for word in words] == [
        ("same", f"{around} at "),
        ("removed", "noon"),
        ("added", "dusk"),
        ("same", f". {around}"),
    ]


def test_word_differences_of_very_long_texts_spell_both():
    rng = random.Random(2)
    for _ in range(8):
        before = "".join(rng.choices(["a", " ", "\n", "\r", "\ud83d"], k=rng.choice([40_000, 150_000])))
        start, end = sorted(rng.choice([0, len(before), rng.randrange(len(before))]) for _ in "ab")
        after = before[:start] + rng.choice(["", "b", before]) + before[end:]
        words = word_differences(before, after)
        assert "".join(word["text"] for word in words if word["change"] != "added") == before
        assert "".join(word["text"] for word in words if word["change"] != "removed") == after


def test_json_differences_keep_types_and_digits_and_align_lists():
    before = {"a/b": True, "same": 1, "id": 7310042918855120417, "list": ["x", "y"]}
    after = {"list": ["w", "x", "y"], "id": 7310042918855120418, "same": 1.0, "a/b": 1}
    assert [
        (each["path"], each.get("before"), each["after"]) for each in value_differences(before, after)
    ] == [
        ("/a~1b", "true", "1"),
        ("/id", "7310042918855120417", "7310042918855120418"),
        ("/list/0", None, '"w"'),
    ]
