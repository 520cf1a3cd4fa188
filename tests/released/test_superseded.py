"""Released functions that Replay itself no longer calls still do their work."""

import asyncio
import json

import pytest

from replay_impl.apis.sessions import templates
from replay_impl.apis.traces.otlp.masking import mask_attributes
from replay_impl.base.jsontext import open_object
from replay_impl.base.problems import Problem
from replay_impl.cli.diff_report import Named, print_diff
from replay_impl.cli.search_results import print_json, run_search
from replay_impl.ledger.index.model import Filter
from replay_impl.recording.events import require_id
from replay_impl.recording.masks import MASKED, configured_mask
from replay_impl.server.responses import json_array
from replay_impl.settings import Settings
from tests.support.client import Client
from tests.support.server import Server
from tests.support.sessions import event


def test_the_pieces_of_a_streamed_body_make_json():
    async def groups():
        yield [templates.STEP % (0, b"{}", b"null", b"null", b"")]

    async def body():
        return b"".join([chunk async for chunk in json_array(open_object({"a": 1}, "steps"), groups(), b"}")])

    step = {"index": 0, "event": {}, "pairedEvent": None, "pairDurationMs": None}
    assert json.loads(asyncio.run(body())) == {"a": 1, "steps": [step]}


def test_an_id_is_checked():
    require_id("plain", Settings())
    with pytest.raises(Problem, match="The id"):
        require_id("", Settings())


def test_attributes_are_masked():
    span = {"attributes": [{"key": "word", "value": {"stringValue": "sesame"}}]}
    mask_attributes(configured_mask(Settings(mask="word")), span)
    assert span == {"attributes": [{"key": "word", "value": {"stringValue": MASKED}}]}


def test_a_program_searches_and_compares(tmp_path, capsys):
    with Server(tmp_path) as server:
        client = Client(server)
        events = [event("tool_call", 0, name, toolName=name, arguments={}) for name in ("one", "two")]
        client.post("/api/events", {"events": events}, expect=201)
    settings = Settings(data_dir=server.settings["data_dir"])
    run_search(settings, Filter(client.tenant), "time", None, print_json)
    assert {row["id"] for row in json.loads(capsys.readouterr().out)["recordings"]} == {"one", "two"}
    one, two = Named("sessions/one", None), Named("sessions/two", None)
    assert print_diff(settings, client.tenant, one, one, as_json=False)
    assert not print_diff(settings, client.tenant, one, two, as_json=False)
