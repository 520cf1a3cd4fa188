"""Known violations and skips: those that a waiver names, and those of an earlier report."""

import json
from pathlib import Path

from replay_conformance.config import CannotTest, Config, read_text
from replay_conformance.results import Result, Violation

IN_BASELINE = "in the baseline"


def _reasons_in(file: Path) -> dict[str, str]:
    """Each violation and skip of a report that `--json` wrote, with the reason that it had there."""
    try:
        results = json.loads(read_text(file))["results"]
        known = [each for result in results for each in (*result["violations"], result.get("unchecked"))]
        return {str(each["id"]): str(each.get("waiver") or IN_BASELINE) for each in known if each}
    except json.JSONDecodeError as error:
        raise CannotTest(f"--baseline {file} is not JSON: {error}") from None
    except (LookupError, TypeError, AttributeError, RecursionError):
        raise CannotTest(f"--baseline {file} is not a report that this version's --json wrote.") from None


def read_baseline(file: Path) -> set[str]:
    """The ids of the violations and skips in a report that `--json` wrote."""
    return set(_reasons_in(file))


class Waivers:
    def __init__(self, config: Config) -> None:
        self._reasons = (_reasons_in(Path(config.baseline)) if config.baseline else {}) | config.waivers

    def apply(self, requirement: str, violations: list[Violation]) -> list[str]:
        """Mark the violations that are known, and give advice on the waivers of this requirement."""
        for violation in violations:
            violation.waiver = self._reasons.get(violation.id, "")
        advice = []
        new = [violation for violation in violations if not violation.waiver]
        if requirement in self._reasons and new:
            new[0].waiver = self._reasons[requirement]
            advice.append(
                f"The waiver of {requirement} names no violation, so it covers only the first. "
                f"Write it as {new[0].id} to keep it from covering another one day."
            )
        return advice

    def excuse(self, result: Result) -> str:
        """Why it may stay unchecked. What may be skipped may also be checked in part, but not the reverse."""
        name = result.requirement.id
        covering = (result.unchecked_id, f"{name}:skipped", *([] if result.violations else [name]))
        return next((self._reasons[each] for each in covering if each in self._reasons), "")

    def unused(self, requirement: str, violations: list[Violation]) -> dict[str, str]:
        seen = {violation.id for violation in violations} | ({requirement} if violations else set())
        return {
            name: reason
            for name, reason in self._reasons.items()
            if name.partition(":")[0] == requirement and name not in seen
        }
