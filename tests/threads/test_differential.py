"""A conversation through Replay is the conversation without it, as the stock client itself tells."""

import json
from pathlib import Path

import pytest

from tests.support.client import Client
from tests.support.commands import replay
from tests.support.node import needs_node
from tests.support.samples import sample_size
from tests.support.server import ROOT, Server
from tests.support.threads import AGENT, text
from tests.threads.differential import StockClient

pytestmark = needs_node

CASES = ROOT.parent / "shared" / "cases" / "conversations.json"
# Conversations that were held through the first release, and its export of them.
FORMAT_1 = Path(__file__).with_name("format_1")
FORMAT_1_TENANT = "00000000-0000-4000-8000-0000000000f1"
MB = 1_000_000


@pytest.fixture(scope="module")
def stock():
    with StockClient() as running:
        yield running


@pytest.fixture(scope="module")
def server(new_database, stock, tmp_path_factory):
    folder = tmp_path_factory.mktemp("differential")
    with Server(folder, database_url=new_database(), agent_url=stock.agent_url) as running:
        yield running
    assert "failed" not in running.log


def question(name, content):
    return {"id": name, "role": "user", "content": content}


def test_generated_conversations_do_not_differ(server, client, stock):
    results = [
        stock.compare(client, f"auth0|1:chat/{seed}", seed=seed) for seed in range(sample_size(15, long=30))
    ]
    assert {seed: each["difference"] for seed, each in enumerate(results) if each["difference"]} == {}
    turns = [turn for result in results for turn in result["turns"]]
    assert {turn["refused"] for turn in turns} == {True, False}
    assert len({event["type"] for turn in turns for event in turn["answer"]}) > 35
    assert "holds" in replay(server, "verify", "--tenant", client.tenant).stdout


def test_the_comparison_notices_a_difference(client, stock):
    turn = {"send": question("u", "Ready?"), "play": text("a", "Yes.")}
    stock.compare(client, "t", turns=[turn], only="talk")
    assert stock.compare(client, "t", turns=[turn], only="reload")["difference"] is None
    other = turn | {"play": text("a", "No.")}
    assert stock.compare(client, "t", turns=[other], only="reload")["difference"].startswith("a reload")


@pytest.mark.skipif(not CASES.exists(), reason="the cases are not beside this clone")
def test_the_reported_conversations_do_not_differ(client, stock):
    cases = json.loads(CASES.read_text())
    differences = {name: stock.compare(client, name, turns=cases[name])["difference"] for name in cases}
    assert differences == dict.fromkeys(cases)


def test_threads_of_format_1_reload_and_keep_their_ids_at_the_agent(server, stock):
    replay(server, "import", FORMAT_1 / "export.ndjson")
    client = Client(server, FORMAT_1_TENANT)
    cases = json.loads((FORMAT_1 / "conversations.json").read_text())
    results = {name: stock.compare(client, name, turns=cases[name], only="reload") for name in cases}
    assert {name: result["difference"] for name, result in results.items()} == dict.fromkeys(cases)
    turn = {"send": question("new", "And now?")}
    assert stock.compare(client, "regenerated", turns=[turn], only="talk")["idAtAgent"] == "regenerated"
    assert stock.compare(client, "fresh", turns=[turn], only="talk")["idAtAgent"] != "fresh"


def photo(name, size):
    return question(
        name, [{"type": "image", "source": {"type": "data", "value": "A" * size, "mimeType": "image/jpeg"}}]
    )


def test_snapshots_that_repeat_three_photos_neither_end_the_run_nor_block_the_thread(client, stock):
    photos = [photo(f"photo {number}", 3 * MB) for number in range(3)]
    renamed = [message | {"id": f"kept {message['id']}"} for message in photos]
    turns = [
        {"send": photos, "play": [{"type": "MESSAGES_SNAPSHOT", "messages": renamed}, *text("a", "Boats.")]},
        # With a fourth, the conversation no longer fits one event of the client's.
        {"send": photo("fourth", 2 * MB), "play": text("b", "A crane.")},
        {"keep": 5, "play": text("c", "A gull.")},
    ]
    assert stock.compare(client, "t", turns=turns, only="relay")["difference"] is None
    [summary] = client.get(f"{AGENT}/threads").json()["threads"]
    assert (summary["status"], summary["messageCount"]) == ("completed", 6)
