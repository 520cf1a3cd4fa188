"""A score is an event beside its recording, and shares that recording's fate."""

import pytest

from tests.support import threads, traces
from tests.support.client import Client
from tests.support.commands import replay
from tests.support.questions import score, scores
from tests.support.recordings import RECORDINGS, ids, indexed, record_output, rows
from tests.support.server import wait_for
from tests.support.traces import TRACE, span

STREAMS = "/api/v1/ledger/streams"


def said(listed):
    return [(each["author"], each["name"], each.get("label", each.get("value"))) for each in listed]


def test_the_latest_of_an_author_and_name_wins_and_the_closed_recording_stays_as_it_was(client):
    record_output(client, "e", "fulmar")
    record_output(client, "other", "fulmar")
    head = client.get(f"{STREAMS}/executions/e").json()
    score(client, "executions/e", name="helpful", label="yes")
    score(client.colleague(user="bob", role="member"), "executions/e", name="helpful", label="maybe")
    score(client, "executions/e", name="helpful", label="no", comment="<b>Wrong</b> berth\x00")
    score(client, "executions/e", name="accuracy", value=1)
    expected = [("bob", "helpful", "maybe"), ("ada", "helpful", "no"), ("ada", "accuracy", 1)]
    assert said(scores(client, "executions/e")) == expected
    [row] = rows(indexed(client), score="helpful=no")
    assert said(row["scores"]) == expected
    assert row["scores"][1]["comment"] == "<b>Wrong</b> berth\x00"
    assert ids(client, score="helpful=yes") == ids(client, score=["helpful=no", "accuracy=0"]) == []
    for wanted in ("helpful", "accuracy=1.0", ["helpful=yes", "helpful=maybe", "accuracy=1"]):
        assert ids(client, score=wanted) == ["e"]
    assert client.get(f"{STREAMS}/executions/e").json() == head
    assert client.get(f"{RECORDINGS}/executions/e/diff", against="executions/other").json()["same"]
    assert client.get(f"{STREAMS}/scores/executions:e/verify").json()["valid"]
    assert {stream["api"] for stream in client.get(STREAMS).json()["streams"]} == {"executions"}
    client.delete("/api/v1/executions/e")
    client.get(f"{STREAMS}/scores/executions:e", 404)


def test_a_score_follows_its_step_when_the_numbers_move(client):
    traces.send(client, span(3, 1))
    assert score(client, f"traces/{TRACE}", name="good", value=0, step=0)["span_id"] == f"{3:016x}"
    traces.send(client, span(1, lasts=9), span(2, 1))
    [moved] = scores(client, f"traces/{TRACE}")
    assert client.get(f"{RECORDINGS}/traces/{TRACE}/steps/{moved['step']}").json()["name"] == "span 3"


@pytest.mark.parametrize(
    ("body", "status"),
    [
        ({"name": "a"}, 400),
        ({"name": "a=b", "value": 1}, 400),
        ({"name": "a", "value": 1, "author": "eve"}, 400),
        ({"name": "a", "value": 1, "comment": "x" * 4001}, 400),
        ({"name": "a", "value": 1, "step": 9}, 404),
        ({"name": "a", "value": 1, "run": "none"}, 404),
    ],
)
def test_a_bad_score_is_refused(client, body, status):
    record_output(client, "e", "fulmar")
    score(client, "executions/e", status, **body)
    assert scores(client, "executions/e") == []


def test_the_scores_of_a_thread_are_as_private_as_it_is(client):
    ada, bob = (client.colleague(user=user, role="member") for user in ("ada", "bob"))
    threads.record(ada, threads.run())
    score(client, "threads/t", name="helpful", label="no")
    score(bob, "threads/t", 404, name="helpful", label="yes")
    score(client.colleague(user="ada", role="viewer"), "threads/t", 403, name="helpful", label="yes")
    scores(bob, "threads/t", 404)
    bob.get(f"{STREAMS}/scores/threads:t/events", 404)
    assert bob.get(STREAMS, api="scores").json()["streams"] == []
    client.delete(f"{STREAMS}/threads/t")
    threads.record(bob, threads.run())
    assert scores(bob, "threads/t") == rows(indexed(bob))[0]["scores"] == []


def test_scores_are_masked_exported_restored_and_pruned_with_their_recording(deployment, tmp_path):
    deployment.settings["mask"] = "/sk-[a-z]+/"
    client, file = Client(deployment.start()), tmp_path / "export"
    name = "n" * 200
    threads.record(client, threads.run(thread=name), name)
    assert (
        "sk-secret" not in score(client, f"threads/{name}", name="a", value=1, comment="sk-secret")["comment"]
    )
    before = scores(client, f"threads/{name}")
    replay(deployment, "export", "--tenant", client.tenant, f"threads/{name}", "-o", file)
    assert client.get(f"{STREAMS}/threads/{name}/export").text.count('"type":"score"') == 1
    replay(deployment, "prune", "--api", "scores", "--older-than", "0s")
    assert scores(client, f"threads/{name}") == before
    replay(deployment, "prune", "--api", "threads", "--older-than", "0s")
    assert client.get(STREAMS, api="scores").json()["streams"] == []
    replay(deployment, "import", file)
    assert scores(client, f"threads/{name}") == before
    assert ids(indexed(client), score="a=1") == [name]
    replay(deployment, "verify")


def test_an_evaluation_in_a_trace_is_a_score(client):
    judged = {"gen_ai.evaluation.name": "relevance", "gen_ai.evaluation.score.label": "low"}
    traces.send(client, span(1, lasts=9), span(2, 1, traces.chat()))
    client.post(
        "/v1/logs", traces.logs_request(traces.log(2, "gen_ai.evaluation.result", None, judged, at=5)), 200
    )
    [found] = scores(client, f"traces/{TRACE}")
    assert (found["author"], found["label"], found["step"]) == ("sender", "low", 1)
    assert ids(indexed(client), score="relevance=low") == [TRACE]


def test_a_langfuse_score_may_come_before_its_trace_and_a_bad_one_spoils_no_other(client):
    sent = {"id": "s", "traceId": TRACE, "name": "accuracy", "value": 0.5, "observationId": f"{1:016x}"}
    answer = client.post(
        "/api/public/scores", [sent, {"sessionId": "s", "name": "a", "value": 1}], 200
    ).json()
    assert (answer["accepted"], answer["rejected"]) == (1, 1)
    older = [
        {"id": "1", "type": "score-create", "body": {"traceId": TRACE, "name": "tone", "value": "kind"}},
        {"id": "2", "type": "trace-create", "body": {"id": TRACE}},
    ]
    answer = client.post("/api/public/ingestion", {"batch": older}, 200).json()
    assert ([each["id"] for each in answer["successes"]], answer["errors"][0]["id"]) == (["1"], "2")
    traces.send(client, span(1))
    assert said(scores(client, f"traces/{TRACE}")) == [("ada", "accuracy", 0.5), ("ada", "tone", "kind")]
    wait_for(lambda: ids(client, score=["accuracy=0.5", "tone=kind"]) == [TRACE])
