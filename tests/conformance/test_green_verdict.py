"""A verdict says only what was shown, and one cause fails one requirement."""

import asyncio
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from aiohttp import web
from playwright.sync_api import sync_playwright

from replay_conformance.apis import APIS
from replay_conformance.reports import files, terminal
from tests.conformance.mischief import answers, changed, edits, instead_of, refuses, when
from tests.conformance.proxy import NDJSON, SSE, proxy
from tests.conformance.suite import (
    directly,
    failed,
    in_process,
    load,
    new_tenant,
    outcomes,
    through_proxy,
    tokens,
    troubles,
)
from tests.conformance.test_foreign_data import UNKNOWN_TYPES, as_the_events_come
from tests.support.server import ROOT, clean_environment
from tests.viewer.browser import CHROMIUM, launch


@pytest.fixture(scope="module")
def theirs(demo):
    """The tokens of a tenant with recordings that the suite did not make."""
    given, client = new_tenant(demo)
    for api in ("workflows", "executions", "runs", "threads"):
        for fixture in APIS[api].fixtures:
            if fixture.name in ("main", "long"):
                load(client, api, fixture.name, fixture.events_for(fixture.name))
    load(client, "sessions", "long", APIS["sessions"].events_for("long") * 90)
    return given


def without_starting_runs(tells_methods):
    async def handle(passage):
        if passage.path == "/api/v1/agent/runs" or not (passage.operation or passage.method == "OPTIONS"):
            return web.Response(status=404, text=f"Cannot {passage.method} {passage.path}")
        if passage.method == "OPTIONS":
            return web.Response(headers={"Allow": "GET"}) if tells_methods else web.Response(status=404)
        return await passage.relay()

    return handle


@pytest.mark.parametrize(
    ("allow_writes", "tells_methods", "outcome"),
    [(True, False, "failed"), (False, True, "failed"), (False, False, "partial")],
)
def test_a_missing_operation_fails_wherever_that_can_be_known(
    demo, theirs, allow_writes, tells_methods, outcome
):
    handle = without_starting_runs(tells_methods)
    report = through_proxy(demo, handle, only=["TH-OPERATIONS"], allow_writes=allow_writes, **theirs)
    assert outcomes(report) == {"TH-OPERATIONS": outcome}
    assert outcome != "failed" or "POST /api/v1/agent/runs" in report.results[0].details["what"]


def test_a_stream_that_replays_nothing_fails_once_on_the_servers_own_data(demo, theirs):
    handle = changed({"streamThreadEvents": instead_of(200, answers(200, [], SSE))})
    assert failed(through_proxy(demo, handle, apis=["threads"], fuzz=False, **theirs)) == {"TH-REPLAYS"}


def test_an_unchecked_must_is_no_conforms_and_the_last_lines_say_what_to_do(demo, theirs, capsys):
    report = directly(demo.url, apis=["runs", "threads"], fuzz=False, **theirs)
    terminal.print_summary(report)
    lines = capsys.readouterr().out.splitlines()
    musts = [each for each in report.results if each.requirement.level == "MUST"]
    unchecked = sum(each.outcome != "passed" for each in musts) + 2  # The fuzzer's were left out.
    assert (report.exit_code, len(lines) < 10) == (0, True)
    assert lines[-2].endswith(
        f"no violation found: of {len(musts) + 2} MUST requirements, {unchecked} not fully checked."
    )
    assert lines[-1].startswith("Next: Load the files of `replay-conformance fixtures DIR`")


def wants_the_log(passage):
    return passage.headers.get("Accept") == NDJSON


def cut_session(state):
    steps = [step for step in state["steps"] if step["index"] < 1000]
    return state | {
        "steps": steps,
        "totalSteps": 1000,
        "pagination": state["pagination"] | {"hasMore": False},
    }


def cut_execution(found):
    return found[:100] if isinstance(found, list) else found | {"steps": found["steps"][:100]}


CUTS = {
    "RU-LONG": {"getRunEvents": when(wants_the_log, edits("", lambda log: log[:1000]))},
    "WF-LONG": {
        "getWorkflowReplayPage": edits(
            "", lambda page: page | {"items": page["items"][:500], "next_cursor": None}
        )
    },
    "SE-LONG": {"getSessionReplay": edits("", cut_session)},
    "EX-LONG": dict.fromkeys(
        ("getExecution", "listExecutionSteps", "getExecutionTimeline", "exportExecution"),
        edits("", cut_execution),
    ),
}


@pytest.mark.parametrize("requirement", CUTS)
def test_a_long_recording_that_is_cut_short_fails_and_a_short_one_does_not(demo, theirs, requirement):
    api = next(name for name, each in APIS.items() if requirement.startswith(each.code))
    settings = {"only": [requirement], **theirs}
    assert failed(
        through_proxy(demo, changed(CUTS[requirement]), **settings, **{api: {"long_id": "long"}})
    ) == {requirement}
    if api != "sessions":
        [result] = directly(demo.url, **settings, **{api: {"long_id": "main"}}).results
        assert (result.violations, "where this one has" in result.unchecked) == ([], True)


def test_with_writes_it_still_finds_a_fault_of_the_data_that_was_there(demo, theirs):
    only_theirs = when(lambda passage: "conformance-" not in passage.path, edits("*.duration_ms", 1))
    for allow_writes in (False, True):
        settings = {"only": ["EX-TIMELINE"], "allow_writes": allow_writes, **theirs}
        assert failed(through_proxy(demo, changed({"getExecutionTimeline": only_theirs}), **settings)) == {
            "EX-TIMELINE"
        }


def test_no_two_workflow_fixtures_share_a_key_of_a_frame():
    frames = [frame for each in APIS["workflows"].fixtures for frame in each.events_for(each.id)]
    for name in ("conversation_id", "stream_id"):
        assert len({(frame[name], frame["event_id"]) for frame in frames}) == len(frames)


async def without_the_log(passage):
    refusal = {"getRunEvents": instead_of(200, refuses(403))}
    return await changed(refusal if wants_the_log(passage) else {})(passage)


@pytest.mark.parametrize(
    ("handle", "cause"),
    [
        (changed({"getRun": edits("", lambda detail: detail["run"])}), "RU-CONTRACT"),
        (without_the_log, "RU-NDJSON"),
    ],
)
def test_one_cause_fails_one_requirement_and_blocks_the_others(demo, handle, cause):
    settings = {"apis": ["runs"], "fuzz": False, "allow_writes": True, **new_tenant(demo)[0]}
    report = through_proxy(demo, handle, **settings)
    blocked = [result for result in report.results if result.outcome == "blocked"]
    assert failed(report) == {cause}
    assert blocked
    assert "error" not in outcomes(report).values()


def test_null_in_one_form_and_nothing_in_another_is_no_violation(demo, theirs):
    nulls = edits("events.*", lambda event: event | {"build_id": None, "trace_id": None})
    report = through_proxy(demo, changed({"getRunEvents": nulls}), only=["RU-PAGES"], **theirs)
    assert outcomes(report) == {"RU-PAGES": "passed"}


def test_a_waiver_of_a_partial_check_does_not_cover_a_skip(demo):
    def exit_code(requirement, waiver):
        settings = {"waivers": {waiver: "Staging has none."}, "fail_on_skip": True}
        return directly(demo.url, only=[requirement, "SE-INDEX"], **settings, **tokens(demo)).exit_code

    assert exit_code("SE-ERROR-COUNT", "SE-ERROR-COUNT:partial") == 0
    assert exit_code("SE-EXACT", "SE-EXACT:skipped") == 0
    assert exit_code("SE-EXACT", "SE-EXACT") == 0
    assert exit_code("SE-EXACT", "SE-EXACT:partial") == 1


def test_core_holds_a_receiver_of_traces_to_one_route_and_only_when_named(demo):
    seen = set()

    async def receiver(passage):
        seen.add((passage.method, passage.path))
        return await passage.relay()

    given = new_tenant(demo)[0]
    report = through_proxy(demo, receiver, apis=["traces"], allow_writes=True, **given)
    assert (report.verdict, seen) == ("conforms", {("POST", "/v1/traces")})
    assert "traces" not in directly(demo.url, only=["SE-ABSENT"], **given).apis


def test_the_curl_line_of_a_protobuf_request_sends_its_bytes(demo):
    given = new_tenant(demo)[0]
    handle = changed({"exportTraces": when(lambda passage: passage.body, answers(418, {}))})
    report = through_proxy(demo, handle, only=["TR-OTLP-SUCCESS"], allow_writes=True, **given)
    curl = report.results[0].details["curl"].replace(report.url, demo.url)
    sent = subprocess.run(["sh", "-c", f"TOKEN={given['token']}; {curl} --noproxy '*'"], capture_output=True)
    assert sent.stdout.startswith(b"HTTP/1.1 200")


def test_the_list_keeps_to_the_api_and_the_profile(tmp_path):
    listed = in_process(tmp_path, "--list", "--api=traces", "--profile=core").stdout.splitlines()
    assert {line.split()[0][:5] for line in listed} == {"TR-OT", "TR-NO"}


def test_the_configuration_needs_no_requirement():
    program = (
        "import sys, replay_conformance.config as c; c.load_config(None, url='http://a', apis=['traces'])"
    )
    subprocess.run(
        [sys.executable, "-c", f"{program}\nassert 'replay_conformance.apis' not in sys.modules"], check=True
    )


LOADER = """#!{python}
import json, os, sys, urllib.error, urllib.request
for file in sys.argv[1:]:
    events = json.load(open(file))["events"]
    headers = {{"X-Api-Key": "a-key", "Content-Type": "application/json"}}
    for start in range(0, len(events), 1000):
        body = json.dumps({{"events": events[start : start + 1000]}}).encode()
        request = urllib.request.Request("{url}/api/events", body, headers)
        try:
            urllib.request.build_opener(urllib.request.ProxyHandler({{}})).open(request)
        except urllib.error.HTTPError as refusal:
            print(file, refusal)
"""


@pytest.mark.long
def test_the_manuals_recipe_goes_green_on_another_server_and_red_on_a_new_fault(demo, tmp_path):
    manual = (ROOT / "docs/how-to/conformance.md").read_text()
    [job] = [yaml.safe_load(block) for block in re.findall(r"```yaml\n(.*?)```", manual, re.DOTALL)]
    _install, *loading, check = [step["run"] for step in job["conformance"]["steps"] if "run" in step]
    token, faults = new_tenant(demo)[0]["token"], [as_the_events_come]

    async def other_server(passage):
        if passage.headers.pop("X-Api-Key", "") != "a-key":
            return web.Response(status=401)
        passage.headers["Authorization"] = f"Bearer {token}"
        if any(f'"eventType": "{kind}"'.encode() in passage.body for kind in UNKNOWN_TYPES):
            return web.json_response({"error": "Invalid enum value"}, status=400)
        return await changed({"getSessionReplay": edits("", faults[-1])})(passage)

    async def run():
        async with proxy(demo.url, other_server) as url:
            (tmp_path / "scripts").mkdir()
            loader = tmp_path / "scripts/load-into-staging"
            loader.write_text(LOADER.format(python=sys.executable, url=url))
            loader.chmod(0o755)
            path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
            environment = clean_environment() | {
                "PATH": path,
                "REPLAY_CONFORMANCE_AUTH_HEADER": "X-Api-Key: a-key",
            }

            async def status(line):
                line = line.replace("https://staging.example.com", f"{url} --examples 1 --rate 1000")
                return await (
                    await asyncio.create_subprocess_shell(line, cwd=tmp_path, env=environment)
                ).wait()

            assert [await status(line) for line in loading] == [0, 0]
            assert await status(check.replace("--baseline", "--waive SE-ERROR-COUNT=Unknown. --json")) == 1
            assert await status(f"{check} --json report.json") == 0
            faults.append(lambda state: as_the_events_come(state) | {"chainValid": False})
            assert await status(check) == 1

    asyncio.run(run())
    report = json.loads((tmp_path / "report.json").read_text())
    assert report["verdict"] == "no new violation found"
    [unchecked] = [each["unchecked"] for each in report["results"] if each["id"] == "SE-ERROR-COUNT"]
    assert unchecked == {"id": "SE-ERROR-COUNT:partial", "waiver": "Unknown."}


@pytest.mark.long
@pytest.mark.skipif(not CHROMIUM, reason="no Chromium is on the PATH")
def test_a_long_error_stays_inside_the_html_report(demo, tmp_path):
    report = through_proxy(demo, changed({"getSessionReplay": answers(500, "x" * 900)}), apis=["sessions"])
    assert troubles(report)
    report.obstacles.append("y" * 900)
    (tmp_path / "report.html").write_text(files.as_html(report))
    with sync_playwright() as playwright, launch(playwright) as browser:
        page = browser.new_page(viewport={"width": 700, "height": 900})
        page.goto((tmp_path / "report.html").as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") == 700
