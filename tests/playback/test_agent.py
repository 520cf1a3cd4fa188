"""A recording as an AG-UI agent. The oracle is the stock client."""

import json
import signal
import subprocess
import time

import pytest

from replay_impl.playback._agent import AgentPlay
from tests.playback.recordings import export_of, model_span, plain_environment, result, said, script_of, user
from tests.support.commands import replay
from tests.support.node import installed, needs_node
from tests.support.server import REPLAY, ROOT, Server
from tests.support.traces import new_trace_id
from tests.support.workflows import write_ndjson

ASKS = said("Looking.", ("c", "tides", '{"port":"Ellen"}'), reasoning_content="Hm.")
FIRST = [user("When?"), ASKS, result("c", "14:05")]
SECOND = [*FIRST, said("At 14:05."), user("Thanks.")]
SPANS = [model_span(1, FIRST[:1], ASKS), model_span(2, FIRST, "At 14:05."), model_span(3, SECOND, "Welcome.")]
IDS = {"threadId": "t", "runId": "r"}
THREAD = [
    {"type": "RUN_STARTED", **IDS},
    {"type": "TEXT_MESSAGE_CHUNK", "messageId": "u", "role": "user", "delta": "When?"},
    {"type": "STATE_SNAPSHOT", "snapshot": {"port": "Ellen"}},
    {"type": "TEXT_MESSAGE_CHUNK", "messageId": "m", "role": "assistant", "delta": "At "},
    {"type": "TEXT_MESSAGE_CHUNK", "delta": "noon."},
    {"type": "RUN_FINISHED", **IDS},
    {"type": "RUN_STARTED", **IDS, "runId": "r2"},
    {"type": "STATE_DELTA", "delta": [{"op": "add", "path": "/tide", "value": "high"}]},
    {"type": "TEXT_MESSAGE_START", "messageId": "m2", "role": "assistant"},
    {"type": "TEXT_MESSAGE_CONTENT", "messageId": "m2", "delta": "It is"},
]


def talk(url, turns):
    ran = subprocess.run(
        ["node", installed() / "played.mjs", url, str(turns)], capture_output=True, text=True
    )
    assert (ran.returncode, ran.stderr) == (0, "")
    return json.loads(ran.stdout)


def shown(messages):
    return [(each["role"], each.get("content") or each["toolCalls"][0]["function"]) for each in messages]


@pytest.fixture
def serve(stage):
    def start(export, *, is_paced=False):
        stage.play(*SPANS)
        stage.server.agent = AgentPlay(script_of(export), is_paced=is_paced)
        return f"{stage.url}/agent"

    yield start
    stage.server.agent = None


@needs_node
@pytest.mark.parametrize(
    "shape", ["one trace", pytest.param("a trace for each call", marks=pytest.mark.long)]
)
def test_traces_play_turn_by_turn(serve, shape):
    apart = b"".join(export_of(span | {"traceId": new_trace_id()}) for span in SPANS)
    client = talk(serve(export_of(*SPANS) if shape == "one trace" else apart), 3)
    assert shown(client["messages"]) == [
        ("user", "Anything."),
        ("reasoning", "Hm."),
        ("assistant", "Looking."),
        ("assistant", {"name": "tides", "arguments": '{"port":"Ellen"}'}),
        ("tool", "14:05"),
        ("assistant", "At 14:05."),
        ("user", "Anything."),
        ("assistant", "Welcome."),
        ("user", "Anything."),
    ]
    assert client["errors"] == ["The recording ends after turn 2. A new threadId starts it again."]


@needs_node
def test_a_thread_plays_its_own_events_with_its_state(serve, tmp_path):
    home = Server(tmp_path)
    replay(home, "import", write_ndjson(tmp_path / "t.ndjson", THREAD))
    client = talk(serve(replay(home, "export").stdout.encode()), 2)
    assert [text for _, text in shown(client["messages"])] == ["Anything.", "At noon.", "Anything.", "It is"]
    assert (client["state"], client["errors"]) == (
        {"port": "Ellen", "tide": "high"},
        ["The recording ends before this run did."],
    )


@needs_node
@pytest.mark.long
@pytest.mark.parametrize(
    "file", sorted(ROOT.glob("examples/recordings/*.ndjson")), ids=lambda file: file.stem
)
def test_the_stock_client_takes_each_example(serve, tmp_path, file):
    home = Server(tmp_path)
    replay(home, "import", file)
    client = talk(serve(replay(home, "export").stdout.encode()), 1)
    assert len(client["messages"]) > 1


def test_the_recorded_pace_and_a_thread_of_ones_own(stage, serve):
    serve(export_of(model_span(1, FIRST[:1], "At noon.", lasts=0.3)), is_paced=True)
    for thread in ("one", "other"):
        began = time.monotonic()
        body = stage.post("/agent", {"threadId": thread, "runId": "mine"})[1]
        assert time.monotonic() - began >= 0.29  # A lower bound, which no load can break.
        assert json.loads(body.split(b"data: ")[-1]) == {
            "type": "RUN_FINISHED",
            "threadId": thread,
            "runId": "mine",
        }
    assert b"is a required property" in stage.post("/agent", {"threadId": "one"})[1]


@needs_node
@pytest.mark.long
def test_serve_prints_its_variables_and_ends_on_an_interrupt():
    command = [*REPLAY, "play", ROOT / "examples" / "playback" / "refund.ndjson", "--serve"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=plain_environment(), **pipes) as play:
        try:
            line = next(line for line in play.stdout if line.startswith("export REPLAY_PLAY_AGENT_URL="))
            client = talk(line.partition("=")[2].strip(), 1)
        finally:
            play.send_signal(signal.SIGINT)
        told = play.communicate()[1]
    assert client["messages"][-1]["content"].startswith("I am sorry about the kettle.")
    assert (play.returncode, "Played 1 turn as an agent." in told) == (0, True)
