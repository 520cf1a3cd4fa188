"""Search with `q=`."""

import pytest

from replay_impl.ledger.index import writes
from replay_impl.neutral.indexing.passages import STEP_CHARACTERS
from tests.support import threads
from tests.support.client import Client
from tests.support.database import execute
from tests.support.recordings import RECORDINGS, ids, indexed, record_output, rows

TEXTS = {
    "card": "The card was declined by get_weather, see https://pay.example/v2?x=1",
    "refund": "Refunds were declined; the CARD is fine",
    "german": "Die Straße zum Café",
    "greek": "Η οδός είναι κλειστή",  # noqa: RUF001
    "turkish": "İstanbul ılık",  # noqa: RUF001
    "russian": "Ошибка соединения",
    "japanese": "東京タワーの天気はGPT4で晴れ",
    "chinese": "数据库连接超时。京都",
    "korean": "서울에서 오류가 났다",
    "thai": "การเชื่อมต่อล้มเหลว",
    "hindi": "किताब नहीं मिली",
    "arabic": "فَشِلَ الاتصال",
    "odd": "launch🚀now \0 \ud800 ｆｕｌｌ co\u00adoperate " + "x" * 3000,  # noqa: RUF001
    "long": "filler " * (STEP_CHARACTERS // 7) + "across the very cut " + "filler " * 2000 + "finally",
}


@pytest.fixture(scope="module")
def filled(server):
    client = Client(server, checked=False)
    for name, text in TEXTS.items():
        record_output(client, f"in.{name}.1", text)
    return indexed(client)


@pytest.mark.parametrize(
    ("query", "expected", "marked"),
    [
        ("DECLINED card", "card refund", None),
        ('"card was declined"', "card", "card was declined"),
        ("“was decl”*", "card", "was declined"),
        ('"declined card', "", None),
        ("refund*", "refund", "Refunds"),
        ("declin", "", None),
        ("get_weather", "card", "get_weather"),
        ("pay.example/v2", "card", "pay.example/v2"),
        ("STRASSE", "german", "Straße"),
        ("cafe\u0301", "german", "Café"),
        ("ΟΔΟΣ", "greek", "οδός"),
        ("istanbul ILIK", "turkish", None),
        ("ОШИБ*", "russian", "Ошибка"),
        ("東京", "japanese", "東京"),
        ("京", "japanese chinese", "京"),
        ("ﾀﾜｰ", "japanese", "タワー"),
        ("天気はgpt4で", "japanese", "天気はGPT4で"),
        ("gpt4", "japanese", "GPT4"),
        ("连接超时", "chinese", "连接超时"),
        ("连超", "", None),
        ("时京", "", None),
        ("오류", "korean", "오류"),
        ("ล้มเหลว", "thai", "ล้มเหลว"),
        ("किताब", "hindi", "किताब"),
        ("कतब", "", None),
        ("فشل", "arabic", "فَشِلَ"),
        ("🚀", "odd", "🚀"),
        ("full cooperate", "odd", None),
        ('"filler across the very cut filler"', "long", "filler across the very cut filler"),
        ("finally across", "long", None),
        ("in.hindi.1", "hindi", "in.hindi.1"),
    ],
)
def test_words_prefixes_and_phrases_in_any_script(filled, query, expected, marked):
    found = rows(filled, q=query)
    assert {row["id"].split(".")[1] for row in found} == set(expected.split())
    for row in found:
        matches = [part["text"] for part in row["hit"]["parts"] if part["match"]]
        assert matches
        if marked:
            assert matches == [marked]
        assert len(row["hit"]["snippet"]) <= 202


def test_no_query_is_syntax(filled):
    for query in (
        "'",
        '"',
        "*",
        "\\",
        "%",
        "\0",
        "a:*&|!()<->",
        "NEAR(a b) OR",
        "words:x",
        "^-+{}",
        "y " * 5000,
    ):
        assert ids(filled, q=query) == []
    assert ids(filled, q="(card) -fine!") == ["in.refund.1"]
    assert ids(filled, q="x" * 5000) == ["in.odd.1"]
    assert len(ids(filled, q=" ")) == len(TEXTS)
    assert filled.get(f"{RECORDINGS}?q=%ff%ed%a0%80").json()["recordings"] == []


def test_a_hit_opens_the_event_in_the_run_that_has_it(client):
    first = threads.run(*threads.text("a", "the har", "bour is cl", "osed"), name="one")
    call = threads.tool_call("c", '{"port": "Troms\\u00f8"}', "harbour closed")
    second = [*threads.run(*call, name="two")[:-1], {"type": "RUN_ERROR", "message": "Gave up: closed"}]
    threads.record(client, first + second)
    indexed(client)
    hits = {row["run"]: row["hit"] for row in rows(client, q="closed")}
    assert hits["one"]["snippet"] == "the harbour is closed"
    assert 2 <= hits["one"]["sequence"] <= 6
    assert (hits["two"]["kind"], hits["two"]["sequence"]) == ("error", len(first + second))
    assert [(row["run"], row["hit"]["kind"]) for row in rows(client, q="tromsø")] == [("two", "arguments")]
    assert [row["run"] for row in rows(client, q='tromsø "is closed"')] == []
    assert [row["run"] for row in rows(client, q='tromsø "is closed"', unit="recording")] == [None]


def test_a_message_is_found_while_it_streams_and_by_its_last_form_only(client):
    events = threads.run(*threads.text("a", "an anchor", "age at last"))
    threads.record(client, events[:3])
    assert ids(indexed(client), q="anchor") == ["t"]
    threads.record(client, events[3:])
    assert ids(indexed(client), q='"an anchor"') == []
    assert ids(client, q="anchorage", status="completed") == ["t"]


def test_deleted_text_leaves_the_index_with_the_delete(client):
    record_output(client, "secret", "swordfish")
    assert ids(indexed(client), q="swordfish") == ["secret"]
    url = client.server.database_url
    [(uid,)] = execute(url, f"SELECT uid FROM streams WHERE tenant = '{client.tenant}'")
    client.delete("/api/v1/ledger/streams/executions/secret")
    for table in writes.STREAM_TABLES:
        assert not execute(url, f"SELECT 1 FROM {table} WHERE stream = {uid}")
    record_output(client, "secret", "halibut")
    assert ids(indexed(client), q="swordfish") == []
