"""The one action that would let the suite check the most."""

import re
from collections import Counter

from replay_conformance.results import ABSENT, Report, Result

LOAD = "Load the files of `replay-conformance fixtures DIR`, or have --allow-writes record them"
NAME_APIS = "Name the APIs that this server has, with --api"
# A need that is none of these is one of data, which the fixtures have.
NOT_DATA = re.compile("--config|seed_command|credential|token|holds still|deployment|arguments with")


def _action(report: Report, result: Result, need: str) -> str:
    api = report.apis[result.requirement.api]
    if flag := re.match(r"--[\w-]+", need):
        return f"Give {flag[0]}"
    if api.lacks_fixtures and ("fixture" in need or not NOT_DATA.search(need)):
        return LOAD
    return f"Give it {need.partition(', for ')[0]}"


def _can_be_met(need: str) -> bool:
    return need != ABSENT and not need.endswith(
        ("contracts do not have", "this far", "to pass", "server lacks")
    )


def next_action(report: Report) -> str:
    """Empty if nothing is left to check, or if failures come first."""
    open_results = [each for each in report.results if each.is_open and each.outcome != "blocked"]
    gains: Counter[str] = Counter()
    for result in open_results:
        gains.update({_action(report, result, need) for need in result.needs if _can_be_met(need)})
    if not gains and any(ABSENT in each.needs for each in open_results):
        return f"{NAME_APIS}."
    if not gains:
        is_narrowed = sum(each.requirement.level == "MUST" for each in report.results) < report.musts
        return "Use neither --only nor --no-fuzz." if is_narrowed and report.exit_code == 0 else ""
    action, count = min(gains.items(), key=lambda gain: (-gain[1], gain[0]))
    return f"{action}: {count} {'requirement waits' if count == 1 else 'requirements wait'} for that."
