"""`replay play` as a user runs it: its sources, its exit codes, bad input and Ctrl-C."""

import gzip
import json
import signal
import subprocess
import sys

import psutil
import pytest

from tests.playback.recordings import export_of, model_span, plain_environment, said, user
from tests.support.commands import replay
from tests.support.executions import record, started, step
from tests.support.server import REPLAY, ROOT, Server, wait_for
from tests.support.traces import new_trace_id, send

EXAMPLE = ROOT / "examples" / "playback" / "refund.ndjson"
AGENT = [sys.executable, "-S", str(EXAMPLE.with_name("agent.py"))]
ANSWER = "I am sorry about the kettle. 24.90 is on its way back to you."
HELLO = user("Hello.")
ASK = """
import json, os, sys, urllib.request as r
for text in sys.argv[1:]:
    body = json.dumps({"messages": json.loads(text)}).encode()
    try:
        answer = json.load(r.urlopen(os.environ["OPENAI_BASE_URL"] + "/chat/completions", body))
        print(answer["choices"][0]["message"]["content"])
    except OSError:
        pass
"""


def asking(*conversations):
    """A command that swallows every error."""
    return [sys.executable, "-S", "-c", ASK, *map(json.dumps, conversations)]


@pytest.fixture
def home(tmp_path, monkeypatch):
    """A folder with no data, and a server that is never started."""
    monkeypatch.chdir(tmp_path)
    return Server(tmp_path)


def test_the_example_plays_from_its_export_alone(home, capfd):
    told = replay(home, "play", EXAMPLE, "--json", "report.json", "--", *AGENT).stderr
    report = json.loads((home.folder / "report.json").read_text())
    ticket = report["substitutions"][1]["played"]
    assert capfd.readouterr().out == f"Refunding 24.90 on ticket {ticket}.\n{ANSWER}\n"
    assert told.splitlines()[0].endswith(
        "will really run, unless they are wrapped with `recorded`: open_ticket, refund."
    )
    assert (report["verdict"], [each["step"] for each in report["played"]]) == ("matched", [1, 3, 5])
    assert [file.name for file in home.folder.iterdir()] == ["report.json"]


@pytest.mark.parametrize(
    ("command", "status", "line"),
    [
        (asking([HELLO]), 0, "Played 1 of 1 model call. No divergence."),
        (asking([user("Hello\x1b[2J")], [HELLO]), 1, r"user message: Hello[-.-]{+\x1b[2J+}"),
        (asking([HELLO], [HELLO]), 1, "An extra call repeats step 0"),
        (["true"], 1, "Diverged at step 0, model chat: it was never asked for."),
        (["sh", "-c", '"$@"; exit 7', "sh", *asking([HELLO])], 3, "The command failed with status 7."),
        (["no-such-command", "--check"], 2, "There is no command no-such-command"),
        (["/"], 2, "The command / cannot be run"),
    ],
    ids=["matched", "swallowed", "extra", "unused", "failed", "absent", "no program"],
)
def test_the_exit_code_is_the_verdict(home, command, status, line):
    (home.folder / "one.ndjson").write_bytes(export_of(model_span(1, [HELLO], "Yes.")))
    assert line in replay(home, "play", "one.ndjson", "--", *command, expect=status).stderr


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (
            lambda data: data.replace(b"24.90 is", b"94.90 is"),
            "is damaged at event 6: the event does not match its hash",
        ),
        (lambda data: data[: data.rindex(b'{"end"')], "the export is cut off"),
        (lambda data: data[:3000], "is cut off"),
        (lambda data: b"", "it holds no recording"),
        (lambda data: b'{"type":"span"}\n', "it is not an export"),
        (lambda data: b"\x89PNG\x00\xff", "line 1"),
    ],
    ids=["edited", "no end", "cut", "empty", "events", "binary"],
)
def test_a_damaged_file_is_named_and_nothing_runs(home, edit, cause):
    (home.folder / "bad.ndjson").write_bytes(edit(EXAMPLE.read_bytes()))
    told = replay(home, "play", "bad.ndjson", "--json", "report.json", "--", "touch", "ran", expect=2).stderr
    assert json.loads((home.folder / "report.json").read_text())["verdict"] == "unplayable"
    assert told.startswith("error: bad.ndjson: ") and cause in told
    assert not (home.folder / "ran").exists()


@pytest.mark.parametrize(
    "edit",
    [gzip.compress, lambda data: b"\xef\xbb\xbf" + data.replace(b"\n", b"\r\n"), lambda data: data * 2],
    ids=["gzip", "windows", "twice"],
)
def test_an_export_plays_as_people_have_it(home, edit):
    (home.folder / "copy").write_bytes(edit(EXAMPLE.read_bytes()))
    assert "3 of 3 model calls can be played." in replay(home, "play", "copy", "--check").stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--", "true"], "Name a recording"),
        ([EXAMPLE], "Put the command to run after --"),
        ([EXAMPLE, "--serve", "--", "true"], "--serve runs no command"),
        (["absent.ndjson", "--check"], "absent.ndjson: No such file"),
        (["traces/absent", "--check"], "no ledger"),
        ([EXAMPLE, "--ignore", "(", "--check"], "( is not a regular expression"),
        ([EXAMPLE, "--allow", "user", "--check"], "not 'user'"),
        ([EXAMPLE, "--pin", EXAMPLE, "--", "true"], "is not a file of pins"),
        ([EXAMPLE, "--json", "absent/report.json", "--", "true"], "There is no folder absent"),
        ([EXAMPLE, "--conversation", "other", "--check"], "No recording belongs to the conversation other"),
    ],
)
def test_a_mistake_is_named(home, arguments, cause):
    assert cause in replay(home, "play", *arguments, expect=2).stderr
    assert not list(home.folder.iterdir())


@pytest.mark.parametrize(
    ("scope", "setting"),
    [
        ("opentelemetry.instrumentation.openai_v2", "OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT"),
        ("com.anthropic.sdk.python", "ANTHROPIC_OPEN_TELEMETRY_TRACES_CONTENT_MODE=content"),
        ("opentelemetry.instrumentation.anthropic", "TRACELOOP_TRACE_CONTENT"),
        ("pydantic-ai", "include_content=True"),
    ],
)
def test_a_recording_with_no_content_names_the_senders_setting(home, scope, setting):
    (home.folder / "bare.ndjson").write_bytes(export_of(model_span(1, None), scope=scope))
    checked = replay(home, "play", "bare.ndjson", "--check", expect=2).stdout
    told = replay(home, "play", "bare.ndjson", "--", "touch", "ran", expect=2).stderr
    assert all("its request was not recorded" in text and setting in text for text in (checked, told))
    assert not (home.folder / "ran").exists()


def test_a_provider_that_a_play_cannot_stand_in_for_is_named_beforehand(home):
    gemini = model_span(1, [HELLO], "Yes.", more={"gen_ai.provider.name": "gcp.gemini"})
    (home.folder / "one.ndjson").write_bytes(export_of(gemini))
    assert "Any other calls its real provider." in replay(home, "play", "one.ndjson", "--check").stdout


def test_the_command_gets_the_play_and_no_key_and_no_trace_export(home, capfd):
    home.extra_environment = {
        "OPENAI_API_KEY": "sk-real",
        "ANTHROPIC_AUTH_TOKEN": "sk-real",
        "OPENAI_API_BASE": "sk-real",
    }
    replay(home, "play", EXAMPLE, "--", "env", expect=1)
    printed = capfd.readouterr().out
    assert (
        "sk-real" not in printed
        and "OTEL_SDK_DISABLED=true" in printed
        and "REPLAY_PLAY_URL=http://127.0.0.1:" in printed
    )
    replay(home, "play", EXAMPLE, "--record", "--", "env", expect=1)
    assert "OTEL_TRACES_SAMPLER=always_off" not in capfd.readouterr().out


def test_pins_are_written_only_by_a_play_that_matched(home):
    replay(home, "play", EXAMPLE, "--pin", "pins.json", "--", *AGENT, "Other.", expect=1)
    assert not (home.folder / "pins.json").exists()
    assert "Pinned the requests" in replay(home, "play", EXAMPLE, "--pin", "pins.json", "--", *AGENT).stderr
    assert "Pinned" not in replay(home, "play", EXAMPLE, "--pin", "pins.json", "--", *AGENT).stderr


def test_a_conversation_plays_from_the_ledger_and_from_a_server(server, client, capfd):
    about, traces = {"gen_ai.conversation.id": "c-1"}, [new_trace_id() for _ in range(3)]
    send(
        client,
        model_span(2, [HELLO], "Second.", more=about, trace=traces[0]),
        model_span(1, [HELLO], "First.", more=about, trace=traces[1]),
        model_span(3, [HELLO], "Other.", trace=traces[2]),
    )
    replay(server, "play", f"traces/{traces[2]}", "--tenant", client.tenant, "--", *asking([HELLO]))
    replay(
        server, "play", "--conversation", "c-1", "--tenant", client.tenant, "--", *asking([HELLO], [HELLO])
    )
    remote = server.sibling(data_dir="absent", database_url=None, token=client.token)
    replay(remote, "play", "--conversation", "c-1", "--url", server.url, "--", *asking([HELLO], [HELLO]))
    assert capfd.readouterr().out.split() == ["Other.", "First.", "Second.", "First.", "Second."]


def test_sessions_and_executions_play_too(server, client, capfd):
    calls = [{"id": "c", "name": "tides", "arguments": {"port": "Ellen"}}]
    history = [
        HELLO,
        {"role": "assistant", "content": "", "toolCalls": calls},
        {"role": "tool", "content": "high", "toolCallId": "c"},
    ]
    payloads = {
        "llm_call": {"messages": history, "systemPrompt": "Be brief."},
        "llm_response": {"completion": "High."},
    }
    events = [
        {"sessionId": "s", "agentId": "a", "eventType": kind, "payload": {"callId": "1", **payload}}
        for kind, payload in payloads.items()
    ]
    client.post("/api/events", {"events": events}, expect=201)
    asked = [
        {"role": "system", "content": "Be brief."},
        HELLO,
        said(None, ("x", "tides", '{"port": "Ellen"}')),
        history[2] | {"tool_call_id": "x"},
    ]
    replay(server, "play", "sessions/s", "--tenant", client.tenant, "--", *asking(asked))
    record(
        client,
        "e",
        started(),
        step(0, model="m", input={"prompt": "Hello."}, output={"choices": [{"message": said("Yes.")}]}),
    )
    replay(server, "play", "executions/e", "--tenant", client.tenant, "--", *asking([HELLO]))
    assert capfd.readouterr().out.split() == ["High.", "Yes."]


@pytest.mark.parametrize("number", [signal.SIGINT, pytest.param(signal.SIGTERM, marks=pytest.mark.long)])
def test_an_interrupt_leaves_no_process_even_one_that_ignores_it(tmp_path, number):
    command = ["sh", "-c", "trap '' INT TERM; sleep 600 & echo started; wait"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [*REPLAY, "play", EXAMPLE, "--", *command], env=plain_environment(), **pipes
    ) as play:
        assert play.stdout.readline() == "started\n"
        children = psutil.Process(play.pid).children(recursive=True)
        play.send_signal(number)
        told = play.communicate()[1]
    assert (play.returncode, len(children)) == (130, 2)
    assert told.endswith("Interrupted.\n") and "Traceback" not in told
    wait_for(lambda: not any(one.is_running() and one.status() != psutil.STATUS_ZOMBIE for one in children))


def test_the_start_imports_no_server():
    code = "import sys, replay_impl.cli.main, replay_impl.cli._playing; print(*sys.modules)"
    imported = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert imported.isdisjoint(
        {"connexion", "aiohttp", "genai_prices", "replay_impl.server", "replay_contracts.models"}
    )
