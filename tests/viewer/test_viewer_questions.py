"""Each question across runs, asked of the generated week within its clicks, and held to the week's truth."""

import re
import subprocess
import sys
from collections import Counter
from datetime import UTC, datetime
from pathlib import Path

import pytest
from playwright.sync_api import expect

from examples import support_week
from tests.support.client import Client
from tests.support.recordings import indexed
from tests.viewer import scenery
from tests.viewer.browser import visit

REPLAY = Path(sys.executable).with_name("replay")
RUNS = support_week.week(240)
NEWEST_FIRST = RUNS[::-1]
FAILED = [run for run in NEWEST_FIRST if run.cause]


@pytest.fixture(scope="module")
def client(demo):
    shop = Client(demo, checked=False, user="ada")
    scenery.send_week(shop, RUNS)
    indexed(shop)
    return shop


def rows(page):
    return page.locator(".list > .results tbody tr")


def containing(texts):
    return [re.compile(re.escape(text)) for text in texts]


def tokens_in(release, name):
    steps = [step for run in RUNS if run.release == release for step in run.steps if step.name == name]
    return round(sum(step.tokens_in for step in steps) / len(steps))


def test_a_row_tells_what_its_run_was_about(page, client):
    visit(page, client)
    expect(rows(page)).to_have_count(50)
    for text, run in zip(rows(page).all_text_contents(), NEWEST_FIRST, strict=False):
        outcome = run.cause.error[1] if run.cause else run.answer[:100]
        model = support_week.SMALL_MODEL if run.cause else support_week.ANSWERING_MODEL[run.plan]
        assert all(part in text for part in (run.question, outcome, run.user, model)), text


def test_one_click_to_the_commonest_failure_and_one_more_to_its_runs(page, client):
    counts = Counter(run.cause.name for run in FAILED).most_common()
    visit(page, client)
    page.get_by_role("link", name="Failures", exact=True).click()
    expect(rows(page).locator("code")).to_have_text([name for name, _ in counts])
    expect(rows(page).locator("td.figure")).to_have_text([str(count) for _, count in counts])
    expect(rows(page).filter(has=page.get_by_text("new", exact=True))).to_have_text(
        containing(["track_parcel"])
    )
    of_new = sum(run.release == support_week.NEW_RELEASE for run in RUNS)
    expect(rows(page).first.locator(".releases")).to_have_text(f"2.4.0 {counts[0][1]} of {of_new}")

    rows(page).first.get_by_role("link").click()
    expect(rows(page)).to_have_text(
        containing(run.question for run in FAILED if run.cause.name == counts[0][0])
    )
    expect(page.get_by_role("button", name=re.compile("Failure: KeyError"))).to_be_visible()


def test_two_clicks_name_the_step_that_doubled_the_cost(page, client):
    before, after = (tokens_in(release, "write_answer") for release in ("2.3.1", "2.4.0"))
    explanation = page.locator(".explanation")
    visit(page, client)
    page.get_by_role("link", name="Changes", exact=True).click()
    expect(explanation).to_contain_text(re.compile(r"rose from .*, (1\.[89]|2\.[0-2])\d times as much"))
    expect(explanation).to_contain_text(re.compile(f"write_answer makes .* from {before:,} to {after:,}"))

    page.get_by_label("Compare by").select_option(label="Day")
    expect(explanation).to_contain_text(re.compile("write_answer makes .*before .*from "))
    page.get_by_label("Before and from").fill("2026-10-30")
    expect(explanation).to_contain_text(f"from {before:,} to {after:,}")
    page.reload()
    expect(explanation).to_contain_text("before 30 Oct")


@pytest.mark.parametrize("start", ["list", "run"])
def test_one_click_to_a_conversation_that_has_each_message_once(page, client, start):
    lengths = Counter(run.conversation for run in RUNS)
    run = next(run for run in NEWEST_FIRST if lengths[run.conversation] >= 3)
    turns = [turn for turn in RUNS if turn.conversation == run.conversation]
    if start == "list":
        visit(page, client)
        rows(page).nth(NEWEST_FIRST.index(run)).get_by_label("Read the conversation").click()
    else:
        visit(page, client, f"traces/{run.id}")
        page.get_by_role("link", name="Conversation", exact=True).click()
    said = [text for turn in turns for text in (turn.question, turn.answer or turn.cause.error[1])]
    expect(page.locator(".conversation .card")).to_have_text(containing(said))
    expect(page.locator(".current .user")).to_contain_text(run.question)


def test_conversations_are_grouped_across_pages_with_their_true_start(page, client):
    latest = list(dict.fromkeys(run.conversation for run in NEWEST_FIRST))
    firsts = {run.conversation: run for run in NEWEST_FIRST}
    visit(page, client, "?group=yes")
    expect(rows(page).locator(".subject b")).to_have_text([firsts[each].question for each in latest[:50]])
    starts = rows(page).locator("time").evaluate_all("times => times.map(time => Date.parse(time.title))")
    assert starts == [firsts[each].start for each in latest[:50]]


def test_one_filter_finds_the_slow_calls_of_a_tool(page, client):
    calls = [step for run in RUNS for step in run.steps if step.name == "lookup_order"]
    slow = sorted((step.duration for step in calls if step.duration >= 5000), reverse=True)
    visit(page, client, "steps")
    page.get_by_label("Step", exact=True).select_option("lookup_order")
    expect(rows(page).locator(".subject b")).to_have_text(["lookup_order"] * 50)
    page.get_by_label("At least, in seconds").fill("5")
    page.keyboard.press("Tab")
    expect(rows(page)).to_have_count(len(slow))
    shown = [
        float(text.removesuffix(" s")) for text in rows(page).locator("td:last-child").all_text_contents()
    ]
    assert shown == pytest.approx([duration / 1000 for duration in slow], abs=0.051)
    rows(page).first.click()
    expect(page.get_by_role("treeitem", selected=True)).to_contain_text("lookup_order")


def test_the_filter_offers_what_exists_and_stays_in_the_address(page, client):
    kept = RUNS
    visit(page, client)
    for name, value, holds in (
        ("environment", "production", lambda run: run.environment == "production"),
        ("release", "2.4.0", lambda run: run.release == "2.4.0"),
        ("tag", "refund", lambda run: "refund" in run.tags),
    ):
        kept = list(filter(holds, kept))
        page.locator(".picker summary").click()
        page.get_by_role("group", name=name).get_by_role("button", name=f"{value} {len(kept)}").click()
    page.reload()
    expect(rows(page)).to_have_text(containing(run.question for run in kept[::-1]))

    user = kept[0].user
    page.locator(".picker summary").click()
    page.get_by_label("Find a value").fill(user)
    page.get_by_role("group", name="User").get_by_role("button", name=user).click()
    expect(rows(page)).to_have_count(sum(run.user == user for run in kept))
    page.get_by_role("link", name="Steps", exact=True).click()
    expect(page.locator(".chip")).to_have_count(4)


def test_a_chart_tells_exact_values_and_splits(page, client):
    last_day = [run for run in RUNS if datetime.fromtimestamp(run.start / 1000, UTC).day == 1]
    visit(page, client)
    page.get_by_label("Split by").select_option("plan")
    plans = Counter(run.plan for run in RUNS)
    for plan, count in plans.items():
        expect(page.locator(".groups tr", has_text=plan).locator("td").first).to_have_text(str(count))
    page.get_by_role("group", name="Runs by day").get_by_role("button").last.hover()
    tip = page.locator(".tip").filter(visible=True)
    expect(tip).to_contain_text(f"{len(last_day)} runs")
    expect(tip).to_contain_text(f"free: {sum(run.plan == 'free' for run in last_day)} runs")
    durations = sorted(run.steps[-1].duration for run in last_day)
    page.get_by_role("group", name="Duration by day").get_by_role("button").last.hover()
    expect(tip).to_contain_text(f"median {durations[(len(durations) - 1) // 2]:,} ms")


def test_with_a_model_as_filter_the_cost_is_that_models_own(page, client):
    calls = [step for run in RUNS for step in run.steps if step.model == "gpt-4o-mini"]
    # Dollars for a million tokens: in, read from the cache, and out.
    cost = sum((c.tokens_in - c.cached) * 0.15 + c.cached * 0.075 + c.tokens_out * 0.6 for c in calls) / 1e6
    visit(page, client, "?model=gpt-4o-mini")
    expect(page.locator(".chart.good .chart-figure")).to_contain_text(f"≈${cost:.4f} this model, of ≈$")


def test_one_key_marks_a_run_and_a_colleague_sees_who_wrote_the_note(page, client):
    run = RUNS[7]
    scores = page.get_by_role("list", name="Scores")
    visit(page, client, f"traces/{run.id}")
    page.get_by_role("button", name="Good").wait_for()
    page.keyboard.press("b")
    expect(scores).to_have_text("bad ada")
    page.get_by_label("Note").fill("It <b>made up</b> a fee")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Note")).to_have_value("")
    expect(page.get_by_role("button", name="Bad")).to_have_attribute("aria-pressed", "true")

    visit(page, client.colleague(checked=False, user="bo"), f"traces/{run.id}")
    page.get_by_role("button", name="Good").click()
    expect(scores.get_by_role("listitem")).to_have_text(["bad ada It <b>made up</b> a fee", "good bo"])
    indexed(client)
    visit(page, client, "?score=review%3Dbad")
    expect(rows(page)).to_have_text(containing([run.question]))


def test_a_step_shows_its_documents_offered_tools_and_arithmetic(page, client):
    run = next(run for run in RUNS if run.answer)
    details = page.get_by_role("region", name="Details")
    visit(page, client, f"traces/{run.id}?tab=steps")
    page.get_by_role("treeitem", name="search_help").click()
    expect(details).to_contain_text(run.steps[1].attributes["retrieval.documents.1.document.id"])
    page.get_by_role("treeitem", name=re.compile("^plan")).first.click()
    expect(details).to_contain_text(re.compile(f"temperature: 0.2.*{support_week.TOOLS['check_stock']}"))
    details.get_by_text("How the cost is estimated").click()
    expect(details.locator(".arithmetic")).to_contain_text(
        f"{run.steps[2].tokens_out} output tokens \N{MULTIPLICATION SIGN} $0.6 / 1,000,000"
    )


def test_save_as_test_gives_a_file_that_the_line_shown_can_play(page, client, tmp_path):
    visit(page, client, f"traces/{RUNS[0].id}")
    with page.expect_download() as download:
        page.get_by_role("button", name="Save as test").click()
    download.value.save_as(tmp_path / download.value.suggested_filename)
    dialog = page.get_by_role("dialog", name="Save as test")
    expect(dialog).to_contain_text("holds real prompts")
    _, *arguments = dialog.locator("pre").first.text_content().split()
    page.keyboard.press("Escape")
    checked = subprocess.run([REPLAY, *arguments], cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert checked.returncode == 0, checked.stderr
    assert "lookup_order" in checked.stdout + checked.stderr
