"""The routes that the viewer needs beside the steps."""

import pytest

from replay_impl.apis.viewing.markdown import tree_of
from tests.support import sessions
from tests.support.client import Client
from tests.support.workflows import frame, record


@pytest.fixture
def client(server):
    """Of the plain server and held to the contract, unlike the one that this folder has for the demo."""
    return Client(server)


def outline(text):
    return [(token["depth"], token["type"], token.get("text")) for token in tree_of(text)["tokens"]]


def test_markdown_nests_by_depth_and_html_stays_text():
    assert outline("- a **b**\n\n<b>c</b>") == [
        (0, "bullet_list", None),
        (1, "list_item", None),
        (2, "text", "a "),
        (2, "strong", None),
        (3, "text", "b"),
        (0, "paragraph", None),
        (1, "text", "<b>c</b>"),
    ]


@pytest.mark.parametrize(
    "text",
    [">" * 500 + " deep", "- " * 500 + "deep", "|a" * 250 + "\n" + "|-" * 250 + "\nx" * 250],
    ids=["quotes", "lists", "a table of empty cells"],
)
def test_markdown_that_is_too_deep_or_too_costly_comes_back_whole(text):
    assert outline(text) == [(0, "code_block", text)]


def test_the_lowest_role_may_parse_markdown_up_to_a_limit(client):
    reader = client.colleague(role="viewer", scopes=("conversations:read",))
    trees = reader.post("/api/v1/markdown", {"texts": ["# a", ""]}, 200).json()["trees"]
    assert [len(tree["tokens"]) for tree in trees] == [2, 0]
    refusal = reader.post("/api/v1/markdown", {"texts": ["a" * 50_001] * 2}, 400).json()
    assert refusal["code"] == "too_much_text"


def test_events_are_filtered_by_type_as_the_recording_grows(client):
    def failures(**query):
        page = client.get("/api/v1/recordings/sessions/s/events", type="error", **query).json()
        return page["total"], [
            (each["sequence"], each["time"][11:23], each["preview"]) for each in page["events"]
        ]

    filler = [sessions.event("custom")] * 30
    sessions.record(client, sessions.event("error", 5, message="first\nline"), *filler)
    assert failures() == (1, [(1, "10:30:00.005", "first line")])
    sessions.record(client, sessions.event("error", 7, message="second"))
    assert failures(offset=1) == (2, [(32, "10:30:00.007", "second")])
    assert failures(offset=2) == (2, [])
    counted = client.get("/api/v1/recordings/sessions/s/events", count_types="true", limit=1).json()
    assert counted["types"] == [{"type": "custom", "count": 30}, {"type": "error", "count": 2}]


def test_a_draft_holds_only_the_deltas_of_its_own_call_so_far(client):
    pieces = [("a", "one "), ("b", "other"), ("a", "two "), ("a", "three")]
    record(client, "run", [frame(item_id=item, delta=text) for item, text in pieces])

    def answer(**query):
        return client.get("/api/v1/recordings/workflows/run/draft", **query).json()["answer"]

    assert [answer(first=1, last=3), answer(first=2), answer(first=9)] == ["one two ", "other", None]
    assert answer(first=3, last=2) is None
