"""From the list to a failure and to a comparison, in headless Chromium."""

import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from playwright.sync_api import expect

from tests.support import threads, traces
from tests.support.recordings import indexed
from tests.viewer import refund_agent, scenery
from tests.viewer.browser import visit

DAY = 86_400
MAY_4 = traces.START / 1e9


@pytest.mark.parametrize("way", ["AG-UI", "OTLP"])
def test_a_real_agents_failure_is_found_explained_and_compared(page, client, way):
    for name, prompt in (("good", refund_agent.GOOD_PROMPT), ("bad", refund_agent.BAD_PROMPT)):
        if way == "AG-UI":
            refund_agent.record_through_ag_ui(client, prompt, thread=name)
        else:
            with ThreadPoolExecutor() as thread:  # Playwright has this thread's event loop.
                thread.submit(refund_agent.record_through_otlp, client, prompt).result()
    indexed(client)
    visit(page, client)
    rows = page.locator("tbody tr")
    expect(rows).to_have_count(2)

    page.keyboard.press("/")
    page.keyboard.type("overdrawn")
    expect(rows).to_have_text([re.compile("Overdrawn: 8900 is more than was paid.*failed")])
    rows.locator("mark").first.click()
    expect(page.get_by_role("region", name="Error")).to_contain_text("Overdrawn: 8900")
    page.get_by_role("button", name="Go to the step").click()
    expect(page.get_by_role("treeitem", selected=True)).to_contain_text(re.compile("^issue_refundfailed"))
    expect(page.get_by_role("region", name="Details")).to_contain_text("amount: 8900")

    if way == "OTLP":  # pydantic-ai sends no usage over AG-UI.
        # 1,000 tokens in at $2.50 a million, and 100 out at $10.
        expect(page.locator(".totals")).to_contain_text("Tokens1,100Cost$0.0035")
        expect(page.locator(".inspector .error pre")).to_contain_text("in issue_refund")

    page.get_by_role("link", name="Compare with last good run").click()
    for side, word in ((".before del", "euros"), (".after ins", "cents")):
        expect(page.locator(f".first {side}").first).to_have_text(word)
        expect(page.locator(f".first {side}").first).to_be_in_viewport()


def send_days(client):
    """A good run on 2 May; on 4 May a failed one, and a conversation of two."""
    sent = [scenery.refund(scenery.Trace("a" * 32, MAY_4 - 2 * DAY), fails=False)]
    sent.append(scenery.refund(scenery.Trace("b" * 32, MAY_4), fails=True))
    for turn in (1, 2):
        sent.append(scenery.Trace(str(turn) * 32, MAY_4 + turn))
        sent[-1].agent(f"turn {turn}", None, 0, turn, **{"gen_ai.conversation.id": "chat-7"})
    traces.send(client, *(span for trace in sent for span in trace.spans))
    indexed(client)


def test_the_chart_filters_and_the_filters_survive_going_back(page, client):
    send_days(client)
    visit(page, client)
    names = page.locator("tbody th b")
    expect(names).to_have_text(["turn 2", "turn 1", scenery.QUESTION, scenery.QUESTION])
    expect(page.locator(".chart strong")).to_have_text(["4", "1", "≈$0.0472", "2.0 s"])
    page.get_by_label("Group by conversation").check()
    page.get_by_role("button", name="Turns of chat-7").click()
    expect(names).to_have_text(["turn 1", "turn 1", "turn 2", scenery.QUESTION, scenery.QUESTION])

    page.get_by_label("Sort").select_option(label="Slowest")
    expect(page.locator("tbody tr")).to_contain_text(["12.4 s", "9.6 s", "2.0 s", "1.0 s"])
    page.get_by_role("button", name=re.compile("4 May.*: 1 failure")).click()
    failure = [re.compile(rf"{scenery.ERROR}failed.*gpt-4o \+110,7949.6 s≈\$0.0194")]
    expect(page.locator("tbody tr")).to_have_text(failure)
    expect(page.locator(".chart strong")).to_have_text(["1", "1", "≈$0.0194", "9.6 s"])

    names.click()
    expect(page.get_by_role("region", name="Error")).to_be_visible()
    page.go_back()
    expect(page.locator("tbody tr")).to_have_text(failure)
    expect(page.get_by_label("From")).to_have_value("2026-05-04")
    expect(page.get_by_label("Status")).to_have_value("failed")
    page.go_back()
    expect(names).to_have_count(4)
    expect(page.get_by_label("Sort")).to_have_value("duration-desc")
    page.get_by_label("Kind").select_option("threads")
    expect(page.get_by_text("No recording matches")).to_be_visible()


def test_a_snippet_opens_at_its_hit(page, client):
    send_days(client)
    transcript = visit(page, client, "?q=RF-20931")
    page.locator(".snippet").click()
    expect(transcript.locator(".current")).to_contain_text("RF-20931")
    expect(transcript.locator(".current")).to_be_in_viewport()


def test_a_thread_opens_into_its_runs_and_two_are_compared_at_their_first_difference(page, client):
    for name, weather in (("monday", "snow"), ("tuesday", "sun")):
        same = [event for n in range(70) for event in threads.tool_call(f"{name}{n}", str(n), "fine")]
        last = threads.tool_call(name, "Oslo", f"It brings {weather} today")
        threads.record(client, threads.run(*same, *last, thread="a/b?", name=name), "a%2Fb%3F")
    indexed(client)
    visit(page, client, "?group=yes")
    page.get_by_role("button", name="Turns of").click()
    page.get_by_role("checkbox", name="tuesday").check()
    page.get_by_role("checkbox", name="monday").check()
    page.get_by_role("link", name="Compare").click()
    expect(page.locator(".first :is(del, ins)")).to_have_text(["snow", "sun"])
    expect(page.locator(".first")).to_be_in_viewport()
    page.get_by_label("Differences only").check()
    expect(page.locator(".aligned-step")).to_have_count(1)
    page.locator(".first .after a").click()
    expect(page.get_by_role("region", name="Details")).to_contain_text("It brings sun today")


def test_the_demos_link_signs_in_and_leaves_no_token_in_an_address(page, demo):
    [link] = [line.strip() for line in demo.output.splitlines() if "#token=" in line]
    page.goto("about:blank")
    page.goto(link)
    page.get_by_label("Kind").select_option("executions")
    expect(page.locator("tbody tr", has_text="customs-check")).to_contain_text(
        re.compile(r"504.*10.0 s\$0.0246")
    )
    assert not any("eyJ" in url for url in (page.url, *(url.partition("#")[0] for url in page.requested)))
