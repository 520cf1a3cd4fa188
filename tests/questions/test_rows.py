"""What a row says of its run: its question, answer, failure and attributes, and its last good run."""

import asyncio
import json
import secrets

import pytest

from replay_impl.ledger.index import selection
from replay_impl.ledger.index.model import Filter, Label, Page
from replay_impl.ledger.index.reads import page_of
from replay_impl.ledger.index.words import terms_of
from replay_impl.neutral import facts
from replay_impl.neutral.facts import Place, PlacedFact
from replay_impl.neutral.indexing._causes import cause_of
from replay_impl.neutral.indexing._gist import exchange_of
from replay_impl.neutral.outline import Outline
from tests.search.by_hand import ledger_of
from tests.support import executions, traces, workflows
from tests.support.questions import ask, counts
from tests.support.recordings import RECORDINGS, ids, indexed, record_output, rows, stats
from tests.support.traces import span


def outline_of(*given):
    outline = Outline()
    outline.follow([PlacedFact(Place(number, "", number), fact) for number, fact in enumerate(given, 1)])
    return outline


def cause(error, step="look", error_type=None):
    ended = facts.CallEnded("c", failed=True, error=error, error_type=error_type)
    return cause_of(outline_of(facts.CallBegan("c", "tool", step), ended), range(1), None)


@pytest.mark.parametrize(
    ("error", "title"),
    [
        ("ReadTimeout: no answer for order 812 in 1,204.5 ms", "ReadTimeout: no answer for order # in # ms"),
        ("Can't find 'O'Brien' in \"crew\"", "Can't find '…' in '…'"),
        ("Run 550e8400-e29b-41d4-a716-446655440000 of ada@example.com", "Run # of #"),
        ("No call_aBcdefghijKlmnopqrst at 2026-05-04T10:00:03Z", "No # at #"),
        ("GET https://api.example.com/orders/abc?x=y failed", "GET https://api.example.com/… failed"),
        ("ValueError('berth 7 is taken')", "ValueError: berth # is taken"),
        ("Traceback (most recent call last):\n  File x, line 3\nKeyError: 'berth'", "KeyError: '…'"),
        ("First line\nsecond line 3", "First line"),
        (None, "Failed with no error recorded"),
    ],
)
def test_a_failure_leaves_out_what_varies(error, title):
    assert cause(error).title == title


def test_a_failures_id_follows_its_step_type_and_pattern_alone():
    same = [cause("KeyError: berth 1"), cause("berth 22", error_type="KeyError")]
    assert {each.id for each in same} == {"d3f6df82fc59e13d"}
    others = [cause("KeyError: berth 1", "book"), cause("OSError: berth 1"), cause("KeyError: pier 1")]
    assert len({each.id for each in same + others}) == 4


@pytest.mark.parametrize(
    ("given", "result"),
    [
        ("Berth?", "Yes"),
        ({"question": "Berth?"}, {"answer": "Yes"}),
        (
            {"messages": [["system", "Be kind"], ["user", "Berth?"]]},
            {"messages": [["user", "?"], ["ai", "Yes"]]},
        ),
        ([{"type": "human", "data": {"content": "Berth?"}}], [{"type": "ai", "data": {"content": "Yes"}}]),
        (
            json.dumps([{"role": "user", "content": "Hi"}, {"role": "user", "parts": [{"text": "Berth?"}]}]),
            [
                {"role": "assistant", "content": [{"type": "text", "text": "Yes"}]},
                {"role": "tool", "content": "x"},
            ],
        ),
    ],
)
def test_the_question_and_the_answer_are_found_inside_what_frameworks_send(given, result):
    outline = outline_of(facts.StepBegan("a", "agent", kind="agent", input=given))
    assert exchange_of(outline.rows, "completed", facts.Ended(result)) == ("Berth?", "Yes")


def test_a_row_says_when_a_limit_cut_its_attributes_and_keeps_the_release(client):
    many = {f"key{number}": number for number in range(500)} | {"release": "9"}
    long = {"n" * 300: "v" * 3000, "a=b": "c", "name": "own", "nul": "\x00"}
    traces.send(client, span(1, None, {"metadata": many}), span(2, None, {"metadata": long}, trace="b" * 32))
    of_long, of_many = rows(indexed(client))
    assert (len(of_many["attributes"]), of_many["attributes"]["release"]) == (64, "9")
    assert of_long["attributes"] == {"n" * 100: "v" * 200, "a_b": "c", "name": "own", "nul": "\ufffd"}
    assert of_many["attributes_cut"] and of_long["attributes_cut"]
    assert ids(client, attribute=[f"{'n' * 300}={'v' * 3000}", "nul=\x00"]) == ["b" * 32]
    assert {group["value"] for group in stats(client, group_by="attribute.name")["groups"]} == {"own", None}
    assert counts(ask(client, "attributes", containing="OW")["attributes"]) == {"name": {"own": 1}}
    assert ask(client, "recordings", 400, attribute="release")["parameter"] == "attribute"
    assert ask(client, "comparison", 400, by="release", before="9")["parameter"] == "after"


def test_a_workflow_has_attributes_too(client):
    workflows.record(client, "w", [workflows.frame() | {"agent": "pilot"}])
    assert ids(indexed(client), attribute="agent=pilot") == ["w"]


def test_the_last_good_run_has_the_same_question_or_else_the_same_tools(client):
    def record(name, day, question, tools, status="completed"):
        steps = [executions.step(index, step_name=tool) for index, tool in enumerate(tools)]
        begun = executions.started(f"2026-03-0{day}T00:00:00Z", input_summary=question)
        executions.record(client, name, begun, *steps, executions.finished(status))
        detail = indexed(client).get(f"{RECORDINGS}/executions/{name}").json()
        return detail["last_good"] and (detail["last_good"]["id"], detail["last_good_shares"])

    assert record("asked", 1, "Is a berth free?", ["ask"]) is None
    assert record("tools", 2, "Tide?", ["look", "book"]) == ("asked", "name")
    record("more", 3, "Wind?", ["look", "book", "pay"])
    record("latest", 4, "Fog?", ["wait"])
    assert record("a", 5, "is a  berth free?", ["look", "book"], "failed") == ("asked", "question")
    assert record("b", 6, "Pilot?", ["book", "look"], "failed") == ("tools", "tools")
    assert record("c", 7, "Pilot?", ["look"], "failed") == ("more", "tools")
    assert record("d", 8, "Pilot?", ["sail"], "failed") == ("latest", "name")


def test_a_large_ledger_is_read_in_other_ways_with_the_same_result(client, monkeypatch):
    """The thresholds are lowered, so that these few rows count as many."""
    for number in range(24):
        text = f"tide {'ReadTimeout' if number % 2 else 'high water'} {'albatross' * (number == 0)}"
        record_output(client, f"e{number}", text, org_id=f"o{number % 3}")
        if number % 2:
            client.post(f"{RECORDINGS}/executions/e{number}/scores", {"name": "good", "value": number % 4})
    tenant, orgs = indexed(client).tenant, [Label(".org_id", f"o{number}") for number in range(2)]
    queries = ("tide", "timeout ti*", '"high water"', "albatross", '"water high"')
    filters = [Filter(tenant, terms=terms_of(query)) for query in queries]
    filters += [Filter(tenant, choices=[orgs]), Filter(tenant, labels=orgs[:1], scores=[("good", ["1"])])]

    async def pages():
        async with ledger_of(client) as ledger:
            asked = [Page(limit=1), Page(limit=5), Page("duration", descending=False, limit=50)]
            return [await page_of(ledger.sql, wanted, page) for wanted in filters for page in asked]

    usual = asyncio.run(pages())
    monkeypatch.setattr(selection, "FEW_ROWS", 1)
    monkeypatch.setattr(selection, "FEW_SCORES", 1)
    assert asyncio.run(pages()) == usual
    assert [len(page) for page in usual[2::3]] == [24, 12, 12, 1, 0, 16, 2]


def test_a_page_of_steps_does_not_multiply_a_large_row(client):
    steps = [executions.step(index, step_name=secrets.token_hex(400)) for index in range(200)]
    quick = client.unchecked()
    executions.record(quick, "e", executions.started(), *steps)
    first = indexed(quick).get("/api/v1/steps", limit=1000)
    assert len(first.content) < 9 * 2**20
    assert len(first.json()["steps"][0]["recording"]["tools"]) == 200
    second = ask(quick, "steps", limit=1, cursor=first.json()["next_cursor"])
    assert second["steps"][0]["index"] == first.json()["steps"][-1]["index"] - 1
