"""The `recorded` wrapper of both SDKs, and Node's test runner under `replay play`."""

import asyncio
import runpy
import subprocess
from dataclasses import dataclass

import pytest
from pydantic import BaseModel

from replay_impl.playback._live import LivePlan
from replay_impl.playback._report import PlayReport
from tests.playback.recordings import (
    NEW,
    OLD,
    export_of,
    model_span,
    plain_environment,
    result,
    said,
    tool_span,
    user,
)
from tests.support.node import installed, needs_node
from tests.support.server import REPLAY, ROOT

WRAPPER = runpy.run_path(str(ROOT / "sdk" / "python" / "replay_client" / "playback.py"))
recorded, RecordedToolError = WRAPPER["recorded"], WRAPPER["RecordedToolError"]


class Declined(Exception):
    pass


class Receipt(BaseModel):
    number: int


@dataclass
class RunContext:
    user: str


@recorded
def refund(order, amount=10, reason=None):
    return "really refunded"


@pytest.fixture
def play(stage, monkeypatch):
    monkeypatch.setenv("REPLAY_PLAY_URL", stage.url)
    return stage.play


def test_outside_a_play_it_does_nothing(monkeypatch):
    monkeypatch.delenv("REPLAY_PLAY_URL", raising=False)
    assert (refund("A"), refund.__name__) == ("really refunded", "refund")


def test_results_come_by_name_arguments_and_occurrence(play):
    outputs = [("A", "first"), ("B", {"n": 2}), ("A", "second")]
    played = play(
        *(tool_span(n, "refund", {"order": order}, output) for n, (order, output) in enumerate(outputs, 1))
    )
    assert [refund(order="B"), refund("A"), refund("A")] == [{"n": 2}, "first", "second"]
    with pytest.raises(RecordedToolError, match="An extra call repeats step 0, tool refund"):
        refund("A")
    assert PlayReport(played).verdict == "diverged"


def test_a_default_may_be_left_out_on_either_side_but_no_other_value(play):
    play(
        tool_span(1, "refund", {"order": "A"}, "one"),
        tool_span(2, "refund", {"order": "B", "amount": 10}, "two"),
    )
    with pytest.raises(
        RecordedToolError, match=r'Diverged at step 1, tool refund.\n.*"amount":\[-10-\]\{\+99\+\}'
    ):
        refund("B", 99)
    assert [refund("A", 10, None), refund("B")] == ["one", "two"]


def test_a_result_that_only_the_next_request_holds_is_given_and_rebound(play):
    asked = said(None, ("c", "refund", f'{{"order": "{OLD}"}}'))
    play(model_span(1, [user("Hello."), asked, result("c", f'{{"id": "{OLD}"}}')], "Done."))
    assert refund(NEW) == {"id": NEW}


def test_an_error_is_raised_again_as_its_class(play):
    kinds = {"ValueError": ValueError, "shop.Declined": Declined, "SystemExit": RecordedToolError}
    play(
        *(
            tool_span(n, "refund", {"order": "A"}, error="No.", error_type=name)
            for n, name in enumerate(kinds, 1)
        )
    )
    for kind in kinds.values():
        with pytest.raises(kind, match=r"^No\.$"):
            refund("A")


def test_async_tools_models_and_a_frameworks_context(play):
    @recorded(name="pay", ignore=["session"])
    async def pay_out(context: RunContext, session, receipt: Receipt) -> Receipt:
        raise AssertionError("It ran.")

    play(tool_span(1, "pay", {"receipt": {"number": 1}}, {"number": 2}))
    assert asyncio.run(pay_out(RunContext("ada"), "s-1", Receipt(number=1))) == Receipt(number=2)


def test_a_tool_that_returns_text_gets_its_own_bytes(play):
    @recorded
    def price() -> str:
        raise AssertionError("It ran.")

    play(
        tool_span(1, "price", None, '{"total":  1.10}'), tool_span(2, "price", None, '"quoted by the agent"')
    )
    assert [price(), price()] == ['{"total":  1.10}', "quoted by the agent"]


@pytest.mark.parametrize("runs_tools", [False, True])
def test_in_a_live_play_it_runs_only_if_asked(play, runs_tools):
    environment = {"OPENAI_BASE_URL": "http://127.0.0.1:9", "OPENAI_API_KEY": "unused"}
    play(
        tool_span(1, "refund", {"order": "A"}, "recorded"),
        live=LivePlan("divergence", 0, runs_tools, environment),
    )
    if runs_tools:
        assert refund("B") == "really refunded"
    else:
        with pytest.raises(RecordedToolError, match="--live-tools"):
            refund("B")
    assert refund("A") == "recorded"


def test_it_does_not_run_when_the_play_is_gone(stage, monkeypatch):
    monkeypatch.setenv("REPLAY_PLAY_URL", f"{stage.url}-wrong")
    with pytest.raises(RecordedToolError, match="secret path"):
        refund("A")


NODE_TEST = """
import assert from "node:assert";
import test from "node:test";
import { recorded } from "./playback.js";

const refund = recorded("refund", () => assert.fail("It ran."));

test("a refund", async () => {
  const body = JSON.stringify({ messages: [{ role: "user", content: "Hello." }] });
  const answer = await fetch(`${process.env.OPENAI_BASE_URL}/chat/completions`, { method: "POST", body });
  assert.equal((await answer.json()).choices[0].message.content, "Yes.");
  await assert.rejects(refund({ order: "B" }), { name: "RangeError", message: "Too late." });
  const got = await refund({ order: process.env.ORDER }, { toolCallId: "c" }).catch(() => "swallowed");
  assert.deepEqual(got, process.env.ORDER === "A" ? { n: 2 } : "swallowed");
});
"""


@needs_node
@pytest.mark.long
def test_nodes_runner_with_the_typescript_wrapper(tmp_path):
    tsc = installed(ROOT / "tests" / "sdk" / "tools") / "node_modules" / ".bin" / "tsc"
    source = ROOT / "sdk" / "typescript" / "src" / "playback.ts"
    subprocess.run(
        [tsc, "--strict", "--target", "ES2022", "--skipLibCheck", "--outDir", tmp_path, source],
        check=True,
        cwd=tmp_path,
    )
    (tmp_path / "package.json").write_text('{"type": "module"}')
    (tmp_path / "refund.test.js").write_text(NODE_TEST)
    tools = (
        tool_span(2, "refund", {"order": "A"}, {"n": 2}),
        tool_span(3, "refund", {"order": "B"}, error="Too late.", error_type="RangeError"),
    )
    (tmp_path / "run.ndjson").write_bytes(export_of(model_span(1, [user("Hello.")], "Yes."), *tools))
    for order, status in (("A", 0), ("C", 1)):
        command = [*REPLAY, "play", "run.ndjson", "--", "node", "--test"]
        ran = subprocess.run(
            command, cwd=tmp_path, env=plain_environment() | {"ORDER": order}, capture_output=True, text=True
        )
        assert (ran.returncode, "pass 1" in ran.stdout) == (status, True), ran.stdout + ran.stderr
    assert '{"order":"[-A-]{+C+}"}' in ran.stderr
