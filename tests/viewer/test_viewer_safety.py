"""Recorded text stays text, and every view passes axe-core."""

import json
from pathlib import Path
from urllib.parse import quote

from playwright.sync_api import expect

from replay_contracts.documents import examples
from replay_impl.auth.principal import LOCAL_TENANT, LOCAL_USER
from replay_impl.recording.schemas import union_check
from tests.support import executions, sessions, threads, traces
from tests.support.client import Client
from tests.support.node import installed, needs_node
from tests.support.recordings import indexed
from tests.support.workflows import frame, record
from tests.viewer import scenery
from tests.viewer.browser import visit
from tests.viewer.screenshots import OF_THE_WEEK, show, views

MARKUP = (
    '<img src=/planted onerror="document.title=1"><b id=planted>bold</b> ![x](/planted) [x](javascript:1)'
)
MARKDOWN = """
<script>document.title = "ran"</script><iframe src="{here}"></iframe><style>@import "{here}";</style>

![remote]({here}) ![relative](/planted) ![drawing](data:image/svg+xml;base64,PHN2Zy8+) ![inline]({png})

[script](javascript:alert(1)) [spelled](&#74;avaScript:alert(1)) [data](data:text/html,x) [file](file:///x)
[relative](/planted) [bare](//example.com) <mailto:a@example.com> [by reference][r] [web]({here} "onclick=x")

[r]: vbscript:x

| <b id=planted>cell</b> |
| --- |
| `<img src=/planted>` |

```"><img src=/planted>
</pre><b id=planted>
```
"""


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
        check = union_check(union)
        kept = [e for e in examples(union) if not set(left_out) & {e.get("kind"), e.get("type")}]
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
    spans = scenery.Trace(traces.TRACE, started=traces.START / 1e9)
    root = spans.agent(MARKUP, None, 0, 3, MARKUP, **{"gen_ai.conversation.id": MARKUP, "user.id": MARKUP})
    spans.model(
        MARKUP, root, 0, 1, (1, 1), [scenery.said("system", MARKUP), scenery.said(MARKUP, MARKUP)], MARKUP
    )
    spans.tool(MARKUP, root, 1, 1, {MARKUP: MARKUP}, error=MARKUP)
    traces.send(client, *spans.spans)
    indexed(client)

    def require_text(where):
        expect(page.locator(where)).to_contain_text("<img src=/planted")
        expect(page.locator(".loading")).to_have_count(0)
        assert page.locator("#planted, main img[src*=planted], .failure").count() == 0
        assert page.locator("main a:not([href^='#'], [href^='http'])").count() == 0

    client.post(
        f"/api/v1/recordings/traces/{spans.id}/scores", {"name": "<b>", "label": MARKUP, "comment": MARKUP}
    )
    places = [
        "",
        "?q=planted",
        "?group=yes&split=user",
        "failures",
        "steps",
        f"conversation/{quote(MARKUP, '')}",
    ]
    for place in (*places, f"compare?before=sessions/x&after=traces/{spans.id}"):
        visit(page, client, place)
        require_text("main")
    visit(page, client)
    page.locator(".picker summary").click()
    require_text(".value-groups")
    for place in (f"traces/{spans.id}", "executions/x", "sessions/x", "runs/x", "threads/x", "workflows/x"):
        visit(page, client, f"{place}?tab=events&step=2")
        require_text(".panel")
        require_text(".inspector")
        page.get_by_role("tab", name="Steps").click()
        require_text(".panel")
        page.get_by_role("treeitem").filter(has_text="<img").last.click()
        require_text(".inspector")
        page.get_by_role("tab", name="Transcript").click()
        require_text(".panel")
    expect(page.locator(".citations li", has_text="Bait")).to_have_count(1)
    assert page.get_by_role("link", name="Bait").count() == 0


def test_markdown_runs_nothing_and_loads_nothing(page, client):
    here = f"{client.server.url}/planted"
    threads.record(client, threads.run(*threads.text("m", MARKDOWN.format(here=here, png=scenery.png(2, 2)))))
    answer = visit(page, client, "threads/t").locator(".markdown")
    expect(answer.get_by_role("columnheader")).to_have_text("<b id=planted>cell</b>")
    expect(answer).to_contain_text('<script>document.title = "ran"</script>')
    assert answer.locator("script, iframe, style, #planted").count() == 0
    assert answer.locator("a").evaluate_all("links => links.map(link => link.href)") == [here, here]
    expect(answer.locator("img")).to_have_attribute("alt", "inline")
    expect(answer.locator(".omitted", has_text="Image not")).to_have_count(3)
    expect(answer.locator(".omitted", has_text="Link not shown")).to_have_count(8)


@needs_node
def test_axe_finds_nothing_in_any_view(page, demo, client):
    def violations(**options):
        found = page.evaluate("options => axe.run({resultTypes: ['violations'], ...options})", options)
        return [
            (each["id"], node["html"], node["failureSummary"])
            for each in found["violations"]
            for node in each["nodes"]
        ]

    def require_clean(name):
        assert violations() == [], name
        page.emulate_media(color_scheme="dark")
        assert violations(runOnly=["color-contrast", "link-in-text-block"]) == [], f"{name}, dark"
        page.emulate_media(color_scheme="light")

    shown = views(*scenery.fill(client, jobs=2))
    indexed(client)
    visit(page, Client(demo))
    page.evaluate((installed(Path(__file__).parent) / "node_modules/axe-core/axe.min.js").read_text())
    page.locator(".welcome").wait_for()
    require_clean("empty")
    page.evaluate("document.querySelector('main').append(document.createElement('button'))")
    assert [rule for rule, _, _ in violations()] == ["button-name"]  # So it can fail.
    page.keyboard.press("?")
    require_clean("shortcuts")
    page.keyboard.press("Escape")
    for name in ("search", "transcript", "steps", "model", "compare", "thread", "test"):
        show(page, client, *shown[name])
        require_clean(name)
    page.keyboard.press("Escape")
    examples = Client(demo, LOCAL_TENANT, user=LOCAL_USER)
    indexed(examples)
    for name in ("events", "session", *OF_THE_WEEK):
        show(page, examples, *shown[name])
        require_clean(name)
    page.set_viewport_size({"width": 390, "height": 800})
    for name in ("steps", "compare", "list", "failures", "slow", "changes", "conversation"):
        show(page, examples if name in OF_THE_WEEK else client, *shown[name])
        assert violations() == [], f"{name}, narrow"
        assert page.locator("main").evaluate("main => main.scrollWidth <= main.clientWidth"), name
    page.get_by_role("button", name="Sign out").click()
    page.get_by_label("Token").wait_for()
    require_clean("sign-in")
