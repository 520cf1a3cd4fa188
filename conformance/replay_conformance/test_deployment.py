"""The suite under pytest, with one test for each requirement:

    REPLAY_CONFORMANCE_URL=… REPLAY_CONFORMANCE_TOKEN=… pytest --pyargs replay_conformance

Any other setting comes from the TOML file that REPLAY_CONFORMANCE_CONFIG names.
"""

import asyncio
import os
from functools import cache
from pathlib import Path

import pytest

from replay_conformance.config import CannotTest, Config, load_config
from replay_conformance.probe import TOKEN_FLAGS
from replay_conformance.results import Report
from replay_conformance.runner import Runner, selected

VARIABLES = ("url", "token", "basic", "auth_header", *TOKEN_FLAGS)


@cache
def _config() -> Config:
    file = os.environ.get("REPLAY_CONFORMANCE_CONFIG")
    given = {name: os.environ.get(f"REPLAY_CONFORMANCE_{name.upper()}") for name in VARIABLES}
    secret = os.environ.get("REPLAY_CONFORMANCE_OAUTH_CLIENT_SECRET")
    oauth = {"client_secret": secret} if secret else None
    return load_config(Path(file) if file else None, oauth=oauth, **given)


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    if "requirement" in metafunc.fixturenames:
        try:
            metafunc.parametrize("requirement", [requirement.id for requirement in selected(_config())])
        except CannotTest as obstacle:
            pytest.fail(f"{obstacle} Set REPLAY_CONFORMANCE_URL and REPLAY_CONFORMANCE_TOKEN.", pytrace=False)


@pytest.fixture(scope="module")
def report() -> Report:
    return asyncio.run(Runner(_config()).run())


def test_the_deployment_could_be_tested(report: Report) -> None:
    print(report.scope)
    # A 5xx fails its requirement even where that was not selected, and so has no test of its own.
    chosen = selected(_config())
    unasked = [each for each in report.results if each.outcome == "failed" and each.requirement not in chosen]
    if troubles := report.obstacles + [line for result in unasked for line in result.lines()]:
        pytest.fail("\n".join(troubles), pytrace=False)


def test_requirement(report: Report, requirement: str) -> None:
    [result] = [result for result in report.results if result.requirement.id == requirement]
    text = "\n".join([result.requirement.sentence, *result.lines()])
    if result.is_open and report.fail_on_skip:
        pytest.fail(text, pytrace=False)
    if result.outcome in ("skipped", "partial", "blocked"):
        pytest.skip(f"{result.outcome}: needs {result.details['needs']}")
    if result.outcome in ("waived", "warned"):
        pytest.xfail(text)
    if result.outcome != "passed":
        pytest.fail(text, pytrace=False)
