"""What the suite sends, what its reports hold, and how it meets a broken deployment."""

import asyncio
import json
import shlex
import ssl
import subprocess
import time
from xml.etree import ElementTree

import pytest

from replay_conformance.config import CannotTest, load_config
from replay_conformance.reports import files
from tests.conformance.faults import FAULTS
from tests.conformance.suite import in_process, through_proxy, token_flags, tokens, troubles
from tests.support import executions
from tests.support.client import Client
from tests.support.mock_http import mock_http, reply
from tests.support.postgres import free_port
from tests.support.server import PATIENCE

DOUBLED_COST = next(fault for fault in FAULTS if fault.name == "the cost is counted twice")


def spy(seen):
    async def handle(passage):
        seen.append(passage)
        return await passage.relay()

    return handle


def test_by_default_it_only_reads(demo):
    seen = []
    # The wrong callers repeat the same requests, so some of them will do.
    given = tokens(demo, "local") | dict.fromkeys(("other_token", "colleague_token"))
    report = through_proxy(demo, spy(seen), profile="full", examples=1, **given)
    assert troubles(report) == []
    assert len(seen) > 300
    assert {passage.method for passage in seen} <= {"GET", "HEAD", "OPTIONS"}
    assert all(result.details["needs"] for result in report.results if result.outcome == "skipped")


def test_each_api_can_have_its_own_address_and_headers(demo):
    seen = []
    own = {"workflows": {"url": demo.url}, "executions": {"headers": {"X-Team": "blue"}}}
    report = through_proxy(demo, spy(seen), only=["WF-LIMIT", "EX-TOTALS"], **own)
    assert report.counts["passed"] == 2
    assert {(passage.operation.api, passage.headers["X-Team"]) for passage in seen} == {
        ("executions", "blue")
    }


def test_a_custom_authority_is_trusted_only_when_named(demo, tmp_path):
    key, certificate = tmp_path / "key.pem", tmp_path / "ca.pem"
    make = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*make.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    tls.load_cert_chain(certificate, key)
    assert through_proxy(demo, tls=tls, only=["EX-TOTALS"], ca=str(certificate)).exit_code == 0
    assert "certificate" in through_proxy(demo, tls=tls, only=["EX-TOTALS"]).obstacles[0]


def test_a_failure_is_exit_1_unless_waived_and_its_curl_line_works(demo):
    report = through_proxy(demo, DOUBLED_COST.handle, only=["EX-TOTALS"])
    assert report.exit_code == 1
    assert ElementTree.fromstring(files.as_junit(report)).get("failures") == "1"
    curl = report.results[0].details["curl"].replace(report.url, demo.url)
    shell = f"TOKEN={shlex.quote(tokens(demo)['token'])}; {curl} --noproxy '*'"
    assert '"total_cost_usd"' in subprocess.run(shell, shell=True, capture_output=True, text=True).stdout
    waived = through_proxy(demo, DOUBLED_COST.handle, only=["EX-TOTALS"], waivers={"EX-TOTALS": "known"})
    assert (waived.exit_code, waived.results[0].outcome) == (0, "waived")


def test_no_report_holds_a_secret_or_the_servers_markup(demo, tmp_path):
    def echo(request):
        shown = {"echo": request.headers["Authorization"], "key": request.headers["X-Key"]}
        reply(request, 418, json.dumps({"x": "<script>\x1b[2J" + "." * 330, **shown}).encode())

    given = tokens(demo) | {"other_token": "an-opaque-token-0123456789"}
    (tmp_path / "ids.toml").write_text('[workflows]\nid = "run"\n')
    outputs = ["--html=report.html", "--junit=report.xml", "--header=X-Key: hush-hush", "--config=ids.toml"]
    with mock_http(echo) as url:
        result = in_process(tmp_path, url, "--api=workflows", "--no-fuzz", *token_flags(given), *outputs)
    assert result.returncode == 1
    ElementTree.parse(tmp_path / "report.xml")
    assert "<script>" not in (tmp_path / "report.html").read_text()
    for text in (result.stdout, *(file.read_text() for file in tmp_path.glob("report.*"))):
        assert "Bearer $TOKEN" in text
        assert "\x1b" not in text
        for secret in (*given.values(), "hush-hush"):
            assert secret[:9] not in text
            assert secret[-9:] not in text


def hangs(request):
    time.sleep(20)


def streams_for_ever(media_type):
    def serve(request):
        reply(request, 200, content_type=media_type)
        while True:
            request.wfile.write(b"data: {}\n\n" * 100)

    return serve


@pytest.mark.parametrize(
    ("serve", "message"),
    [
        (hangs, "gave no answer: a time-out"),
        (streams_for_ever("text/event-stream"), "answers 200 text/event-stream, which is not this API"),
        (streams_for_ever("application/json"), "gave no answer"),
        (lambda request: reply(request, 200, b"<html>", "text/html"), "200 text/html, which is not this API"),
        (lambda request: reply(request, 404, b"<html>", "text/html"), "Nothing was checked"),
        (lambda request: reply(request, 401), "refuses the token"),
    ],
)
def test_a_broken_deployment_cannot_be_tested(tmp_path, serve, message):
    with mock_http(serve) as url:
        timeout = "--timeout=1" if "gave no answer" in message else "--timeout=30"
        result = in_process(tmp_path, url, "--token=secret", "--api=workflows", timeout, "--junit=report.xml")
    assert result.returncode == 2
    assert message in result.stdout
    assert ElementTree.parse(tmp_path / "report.xml").getroot().get("errors") == "1"


def test_the_time_limit_ends_a_run_that_stalls_midway(demo):
    async def stalls(passage):
        await asyncio.sleep(60 if "/executions" in passage.path else 0)
        return await passage.relay()

    for seconds in PATIENCE:
        report = through_proxy(demo, stalls, only=["WF-LIMIT", "EX-TOTALS"], time_limit=seconds)
        if report.counts["passed"]:
            break
    assert report.obstacles == [f"The time limit of {seconds} s ran out."]
    assert ([result.outcome for result in report.results], report.exit_code) == (["passed", "skipped"], 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--token=t"], "gave no answer"),
        (["--token=t", "--basic=a:b"], "only one of --token and --basic"),
        (["--token=t", "--api=mail"], "mail"),
        (["--token=t", "--waive=WF-NONE=why"], "There is no requirement WF-NONE"),
        (["--token=t", "--config=absent.toml"], "absent.toml: No such file"),
    ],
)
def test_a_wrong_invocation_is_exit_2(tmp_path, arguments, message):
    result = in_process(tmp_path, f"http://127.0.0.1:{free_port()}", *arguments)
    assert result.returncode == 2
    assert message in result.stdout + result.stderr


def test_the_testers_mistakes_are_not_laid_at_the_servers_door(demo):
    mistyped = through_proxy(demo, apis=["workflows"], workflows={"id": "typo"})
    assert (mistyped.exit_code, mistyped.counts["failed"]) == (2, 0)
    assert "'typo' under [workflows]" in mistyped.obstacles[0]

    member = Client(demo, role="member")
    report = through_proxy(demo, token=member.token, allow_writes=True, only=["EX-DELETE", "EX-TOTALS"])
    skipped = [result.details for result in report.results if result.outcome == "skipped"]
    assert (report.exit_code, skipped) == (0, [{"needs": "a token that may delete"}])

    executions.record(member, "backwards", executions.started("2026-04-01T00:00:00Z"), executions.finished())
    report = through_proxy(demo, token=member.token, only=["EX-FILTER-TIME"], executions={"id": "backwards"})
    assert report.counts["passed"] == 1


@pytest.mark.parametrize(
    ("text", "key"), [("allow-writes = true", "allow_writes"), ("[runs]\nrun = 1", "workspace_id")]
)
def test_an_unknown_key_is_answered_with_the_known_ones(tmp_path, text, key):
    (tmp_path / "ids.toml").write_text(text)
    with pytest.raises(CannotTest, match=f"unknown field .* The keys are .*{key}"):
        load_config(tmp_path / "ids.toml", url="http://127.0.0.1", token="t")
