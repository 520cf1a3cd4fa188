"""The viewer, in headless Chromium."""

import json
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from replay_contracts.documents import examples
from replay_impl.auth.principal import LOCAL_TENANT, LOCAL_USER
from replay_impl.recording.schemas import union_check
from tests.support import executions, sessions, threads
from tests.support.client import Client
from tests.support.database import events_of, execute
from tests.support.runs import log, upload
from tests.support.server import Server, wait_for
from tests.support.workflows import SAMPLES, frame, needs_samples, record

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(
    not CHROMIUM, reason="no Chromium is on the PATH, so the viewer is not tested"
)
RUN = "/workspaces/w/configurations/c/runs/live"
MARKUP = '<img src=x onerror="document.title=1"><b id=planted>bold</b>'
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=quiet)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("demo"), ["demo"]) as running:
        yield running


@pytest.fixture
def client(demo):
    return Client(demo, checked=False)


@pytest.fixture
def page(browser):
    """Fails on a script's error, on a breach of the content security policy, and on a request elsewhere."""
    page, faults = browser.new_page(), []
    page.requested = []
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("console", lambda message: "Failed to load" in message.text or faults.append(message.text))
    page.on("request", lambda request: page.requested.append(request.url))
    yield page
    page.context.close()
    assert not faults
    assert all(url.startswith(("http://127.0.0.1:", "blob:", "data:")) for url in page.requested)


def visit(page, client, place=""):
    page.goto(f"{client.server.url}/#token={client.token}")
    expect(page.get_by_role("heading", name="Recordings")).to_be_visible()
    page.goto(f"{client.server.url}/#/{place}")
    return page.get_by_role("region", name="Transcript")


def at(page, sequence, last):
    expect(page.locator(".counter")).to_have_text(f"{sequence:,} / {last:,}")
    expect(page.locator(".inspector h2")).to_contain_text(re.compile(rf"Event {sequence:,}(?![\d,])"))


def test_the_demos_link_signs_in_and_the_list_filters(page, demo):
    [link] = [line.strip() for line in demo.output.splitlines() if "#token=" in line]
    page.goto(link)
    expect(page.locator("tbody tr")).to_have_count(6)
    assert not any("eyJ" in url for url in (page.url, *(url.partition("#")[0] for url in page.requested)))
    page.get_by_label("Status").select_option("failed")
    expect(page.locator("tbody tr")).to_have_text([re.compile(r"customs-check.*failed.*10.0 s\$0.0246")])
    page.get_by_label("Kind").select_option("threads")
    expect(page.get_by_text("No recording matches")).to_be_visible()


def test_a_recording_is_found_by_id_and_shows_an_edited_question(page, client):
    for words in ("High tide?", "Low tide?", "Low tide?"):
        started, finished = threads.run()
        question = {"id": "same", "role": "user", "content": words}
        threads.record(client, [started | {"input": {"messages": [question]}}, finished])
    transcript = visit(page, client)
    page.get_by_label("Name").fill("t")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Thread t").click()
    expect(transcript.get_by_text("tide?")).to_have_text(["High tide?", "Low tide?"])
    page.get_by_role("tab", name="Events").click()
    page.keyboard.press("ArrowLeft")
    at(page, 5, 6)


@pytest.mark.parametrize(
    ("api", "name", "words", "step"),
    [
        ("workflows", "harbour-brief", "so enter between 13:10 and 15:30.", "clearance"),
        ("executions", "customs-check", "The customs gateway answered 504.", "classify-goods"),
        ("sessions", "chain-order", "timed out", "price_list"),
        ("runs", None, "cargo.csv: 6 rows", "create_venv"),
        ("threads", "berth-tonight", "B7 is closer to the fuel dock.", "find-berth"),
    ],
)
def test_a_recording_of_each_api_opens_and_scrubs(page, demo, api, name, words, step):
    client = Client(demo, LOCAL_TENANT, user=LOCAL_USER)
    if name is None:
        name = client.get("/api/v1/ledger/streams", api=api).json()["streams"][0]["id"]
        log(client, f"/workspaces/demo/configurations/profiler/runs/{name}")
    records = client.get(f"/api/v1/ledger/streams/{api}/{name}/events").json()["events"]
    transcript, last = visit(page, client), len(records)
    page.get_by_role("link", name=name).click()
    expect(transcript).to_contain_text(words)
    expect(page.get_by_text("Chain verified")).to_be_visible()

    page.get_by_role("slider").fill("3")
    page.keyboard.press("ArrowLeft")
    at(page, 2, last)
    expect(transcript).not_to_contain_text(words)
    assert json.loads(page.locator(".raw").inner_text()) == records[1]["event"]
    page.wait_for_url("**step=2")
    page.reload()
    at(page, 2, last)
    page.get_by_label("Speed").select_option("16")
    page.get_by_role("button", name="Play").click()
    at(page, last, last)
    expect(transcript).to_contain_text(words)

    page.get_by_role("tab", name="Transcript").press("ArrowRight")
    page.locator(".step", has_text=step).click()
    expect(page.locator(".inspector h2")).to_contain_text(step)
    with page.expect_download() as download:
        page.get_by_role("button", name="Export").click()
    assert "every chain holds" in demo.cli("verify", download.value.path()).stdout


def test_calls_that_share_an_id_get_a_card_each_and_a_bare_failure_shows(page, client):
    for city, weather in (("Oslo", "snow"), ("Rome", "sun")):
        threads.record(client, threads.run(*threads.tool_call("call_0", city, weather)))
    expect(visit(page, client, "threads/t")).to_contain_text(re.compile("Oslo.*snow.*Rome.*sun"))
    sessions.record(client, sessions.event("tool_call", callId="c"), sessions.event("tool_error", callId="c"))
    page.goto(f"{client.server.url}/#/sessions/s")
    expect(page.locator(".inspector .context .pill")).to_have_text(["failed"])


def test_the_cost_is_that_of_the_step(page, demo):
    client = Client(demo, LOCAL_TENANT)
    for sequence, cost in ((2, "$0.0021"), (3, "$0.0205"), (6, "$0.0246")):
        visit(page, client, f"executions/customs-check?step={sequence}")
        expect(page.locator(".inspector")).to_contain_text(f"Cost so far{cost}")


@needs_samples
def test_each_samples_final_text_is_in_its_transcript_once(page, demo, client):
    for file in SAMPLES.glob("*.ndjson"):
        events = [json.loads(line) | {"workflow": None} for line in file.read_text().splitlines()]
        ending = events[-1].get("final") or events[-1]["error"]
        texts = [
            ending[name]
            for name in ("response_text", "refusal_text", "reasoning_summary_text", "message")
            if ending.get(name)
        ]
        without_deltas = [
            event for event in events if not event["kind"].startswith(("message", "refusal", "reasoning"))
        ]
        for name, kept in ((file.stem, events), (f"{file.stem}-bare", without_deltas)):
            record(client, name, kept)
            transcript = visit(page, client, f"workflows/{name}")
            expect(page.get_by_role("heading", name=name, exact=True)).to_be_visible()
            expect(transcript).to_contain_text(texts[0])
            assert [transcript.text_content().count(text) for text in texts] == [1] * len(texts)


def test_items_are_ordered_by_output_index_and_parts_by_content_index(page, client):
    pieces = [(1, 1, "four"), (1, 0, "three"), (0, 0, "one "), (0, 0, "two")]
    events = [
        frame(output_index=item, item_id=f"m{item}", content_index=part, delta=text)
        for item, part, text in pieces
    ]
    record(client, "run", events)
    expect(visit(page, client, "workflows/run").locator(".text")).to_have_text(["one two", "three four"])


def test_a_live_run_is_followed_across_a_restart(page, tmp_path):
    def say(numbers):
        line = {"scope": "run", "stream": "stdout", "level": "info"}
        client.post(
            f"{RUN}/events",
            {
                "events": [
                    {"type": "console.line", "payload": line | {"message": f"line {n}"}} for n in numbers
                ]
            },
        )

    with Server(tmp_path) as server:
        client = Client(server)
        say(range(3))
        transcript = visit(page, client, "runs/live")
        expect(transcript).to_contain_text("line 2")
        ticket = client.get("/api/v1/ledger/streams/runs/live/ticket").json()["ticket"]
        page.evaluate(
            """url => { window.ids = []; window.source = new EventSource(url);
                source.addEventListener("ade.event", event => ids.push(Number(event.lastEventId))); }""",
            f"{RUN}/events?stream=true&ticket={ticket}",
        )
        say(range(3, 6))
        expect(transcript).to_contain_text("line 5")
        server.kill()
        expect(page.get_by_text("Reconnecting")).to_be_visible()
        with server.sibling() as other:  # These come while the page's own server is away.
            client = client.via(other)
            say(range(6, 9))
        client = client.via(server.start())
        say(range(9, 12))
        client.post(
            f"{RUN}/events", {"events": [{"type": "run.completed", "payload": {"status": "succeeded"}}]}
        )
        expect(transcript).to_contain_text("The run succeeded")
        assert transcript.locator(".console pre").text_content() == "".join(f"line {n}\n" for n in range(12))
        expect(page.locator(".title")).to_contain_text("succeeded")
        wait_for(lambda: page.evaluate("source.readyState === EventSource.CLOSED"))
        assert page.evaluate("ids") == list(range(1, 14))


def with_markup(value, schema_accepts):
    """The event, with markup in every text that its schema leaves free, ids apart."""

    def texts(node):
        for key, child in node.items() if isinstance(node, dict) else enumerate(node):
            if isinstance(child, dict | list):
                yield from texts(child)
            elif isinstance(child, str) and key not in ("threadId", "workflow_run_id", "runId"):
                yield node, key

    value = json.loads(json.dumps(value))
    for node, key in list(texts(value)):
        before, node[key] = node[key], node[key] + MARKUP
        if not schema_accepts(value):
            node[key] = before
    return value


def test_markup_in_any_field_shows_as_text(page, client):
    def planted(union, *left_out):
        check, kept = (
            union_check(union),
            [e for e in examples(union) if not set(left_out) & {e.get("kind"), e.get("type")}],
        )
        return [with_markup(event, lambda value: not check.violation(value)) for event in kept]

    citation = {
        "type": "url_citation",
        "start_index": 0,
        "end_index": 1,
        "url": " JavaScript:alert(1)",
        "title": "Bait",
    }
    bait = frame(kind="message.citation", output_index=0, item_id="m", content_index=0, citation=citation)
    record(
        client,
        "x",
        [bait, *(event | {"workflow": {"step_name": MARKUP}} for event in planted("WorkflowFrame", "error"))],
    )
    executions.record(client, "x", *planted("ExecutionEvent"))
    sessions.record(client, *(event | {"sessionId": "x"} for event in planted("SessionEvent")))
    client.post(
        "/workspaces/w/configurations/c/runs/x/events", {"events": planted("RunEvent", "engine.progress")}
    )
    odd = {
        "type": "TEXT_MESSAGE_CHUNK",
        "messageId": "o",
        "delta": "odd",
        "stage": {"id": "planted", "onclick": "x"},
    }
    events = planted("ThreadEvent", "RUN_STARTED", "RUN_FINISHED", "RUN_ERROR")
    threads.record(client, threads.run(*events, odd, thread="x"), "x")
    for place in (
        "",
        *(
            f"{api}/x?tab={tab}"
            for api in ("executions", "sessions", "runs", "threads", "workflows")
            for tab in ("events", "steps", "transcript")
        ),
    ):
        visit(page, client, place)
        expect(page.locator(".panel" if place else "table")).to_contain_text("<img src=x")
        expect(page.locator(".loading")).to_have_count(0)
        assert page.locator("#planted, main img, .failure").count() == 0
    expect(page.locator(".citations li", has_text="Bait")).to_have_count(1)
    assert page.get_by_role("link", name="Bait").count() == 0


def test_an_attachment_is_signed_anew_on_each_click(page, client):
    stored = upload(client, "chart.csv", b"a,b")
    attachment = {
        "object_id": stored["object_id"],
        "filename": "chart.csv",
        "url": "https://example.com/expired",
    }
    record(client, "run", [frame(kind="final", final={"status": "completed", "attachments": [attachment]})])
    visit(page, client, "workflows/run")
    for _ in range(2):
        with page.expect_download() as download:
            page.get_by_role("button", name="chart.csv").click()
        assert download.value.path().read_bytes() == b"a,b"
    assert sum("download-url" in url for url in page.requested) == 2


def test_100_000_events_load_and_show_a_screen_at_a_time(page, client):
    def pages():
        return sum("limit=500" in url for url in page.requested)

    def nodes():
        return page.evaluate("document.querySelectorAll('*').length")

    for start in range(0, 100_000, 5000):
        events = [frame(n + 1, output_index=n // 4, item_id=f"m{n // 4}") for n in range(start, start + 5000)]
        record(client, "long", events)
    record(client, "long", [frame(kind="final")])
    transcript = visit(page, client, "workflows/long")
    expect(transcript).to_contain_text("word 1 word 2 word 3 word 4")
    assert pages() == 1
    most, scroll = 0, "element => element.scrollBy(0, 2500)"
    while "word 2001 " not in transcript.text_content():
        transcript.evaluate(scroll)
        most = max(most, nodes())
    page.get_by_role("slider").fill("90000")
    expect(transcript.locator(".current")).to_contain_text("word 90000")
    page.get_by_role("tab", name="Events").click()
    events = page.get_by_role("region", name="Events")
    expect(events.locator("[aria-current]")).to_contain_text("word 90000")
    events.evaluate("element => element.scrollTo(0, element.scrollHeight / 2)")
    expect(events).to_contain_text("word 50005")
    page.get_by_role("tab", name="Steps").click()
    expect(page.locator(".axis")).to_contain_text("25,000 steps")
    assert max(most, nodes()) < 1000
    assert pages() < 12


def test_the_empty_error_and_signed_out_states(page, demo, client):
    page.goto(f"{demo.url}/#/workflows/run")
    page.get_by_label("Token").fill("wrong")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("The token is not valid")
    page.get_by_label("Token").fill(client.token)
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("There is no stream workflows/run")
    page.get_by_role("link", name="Replay").click()
    expect(page.get_by_text("Nothing is recorded yet")).to_be_visible()
    record(client, "run", [frame(1), frame(2), frame(3, "final")])
    execute(
        demo.database_url,
        f"UPDATE events SET data = '{{}}' WHERE {events_of(client.tenant, 'run')} AND sequence = 2",
    )
    expect(visit(page, client, "workflows/run")).to_contain_text("This event cannot be read")
    expect(page.get_by_text("Chain broken at event 2")).to_be_visible()
