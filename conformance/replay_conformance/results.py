"""What a run of the suite found, with no secret left in it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Literal

from replay_conformance.config import Config
from replay_conformance.credentials import forged, headers_for, own_secret
from replay_conformance.requirements import Requirement
from replay_contracts.extras import DISTRIBUTION

Outcome = Literal["passed", "partial", "failed", "warned", "waived", "blocked", "skipped", "error"]
OUTCOMES: tuple[Outcome, ...] = (
    "passed",
    "partial",
    "failed",
    "warned",
    "waived",
    "blocked",
    "skipped",
    "error",
)
VERDICTS = ("conforms", "does not conform", "could not be tested")
ABSENT = "this API, which the server does not have"
State = Literal["checked", "no data", "absent", "broken", "not tested", "not selected"]
_LOOKS_SECRET = re.compile(r"eyJ[\w-]{8,}[\w.-]*|(?:(?<=[Ss]ignature=)|(?<=ticket=))[^&\s'\"]+")


class Redactor:
    def __init__(self, config: Config, issued_tokens: Sequence[str] = ()) -> None:
        self._secrets = [secret for secret in config.secrets() if len(secret) >= 4]
        self._issued = issued_tokens  # It grows during the run.
        self._config = config

    @property
    def variables(self) -> dict[str, str]:
        """For each credential, the shell variable that stands for it in a curl line."""
        found = dict.fromkeys(self._issued, "TOKEN")
        config = self._config
        name = (config.auth_header or "Authorization").partition(":")[0].strip()
        others = ("reader_token", "unscoped_token", "colleague_token", "other_token")
        callers = {other.upper(): getattr(config, other) for other in others if getattr(config, other)}
        # A forgery is one character away from the secret, so it is hidden too.
        found |= {forged(token): "FORGED_TOKEN" for token in self._issued}
        if own_secret(config):
            callers["FORGED_TOKEN"] = forged(own_secret(config))
        for variable, token in (callers | {"TOKEN": None}).items():
            if value := headers_for(config, "workflows", token).get(name):
                found[value.rpartition(" ")[2]] = variable
        return found

    def __call__(self, text: str) -> str:
        """Also makes the text safe for a terminal and for XML."""
        for secret in (*self._secrets, *(each for each in self.variables if len(each) >= 4)):
            text = text.replace(secret, "[redacted]")
        text = _LOOKS_SECRET.sub("[redacted]", text)
        if text.isprintable():
            return text
        return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


@dataclass
class Violation:
    """One distinct way in which a requirement is broken."""

    id: str
    """Such as `SE-COST:3fa1c2d0`. The same fault has the same id in every run."""
    details: dict[str, str]
    """`what`, `expected`, `seen` and `curl`."""
    waiver: str = ""

    def lines(self) -> list[str]:
        fields = {"violation": self.id, **self.details, **({"waiver": self.waiver} if self.waiver else {})}
        return [f"{name}: {text}" for name, text in fields.items()]


@dataclass
class Result:
    requirement: Requirement
    outcome: Outcome
    seconds: float = 0
    details: dict[str, str] = field(default_factory=dict)
    """For a failure those of its first violation; for a skip or a partial check `needs`; or `error`."""
    violations: list[Violation] = field(default_factory=list)
    unchecked: str = ""
    """What the parts that were not checked need, whatever the outcome."""
    excuse: str = ""
    """Why those parts may stay unchecked, if a waiver says so."""

    def lines(self) -> list[str]:
        if self.violations:
            lines = [line for violation in self.violations for line in violation.lines()]
            lines += [f"needs: {self.unchecked}"] if self.unchecked else []
        else:
            lines = [f"{name}: {text}" for name, text in self.details.items()]
        return lines + ([f"waiver: {self.excuse}"] if self.excuse else [])

    @property
    def incomplete(self) -> bool:
        return self.outcome in ("partial", "blocked", "skipped") or bool(self.unchecked)

    @property
    def is_open(self) -> bool:
        """Not fully checked, and no waiver accepts that."""
        return self.incomplete and not self.excuse

    @property
    def needs(self) -> list[str]:
        return (self.unchecked or self.details.get("needs", "")).split("; ")

    @property
    def unchecked_id(self) -> str:
        """What a waiver calls the parts that were not checked."""
        return f"{self.requirement.id}:{'skipped' if self.outcome in ('blocked', 'skipped') else 'partial'}"


@dataclass
class ApiReport:
    name: str
    state: State
    why: str = ""
    ids: list[str] = field(default_factory=list)
    """The recordings that were read."""
    lacks_fixtures: bool = False


@dataclass
class Report:
    url: str
    profile: str
    seed: int
    results: list[Result] = field(default_factory=list)
    obstacles: list[str] = field(default_factory=list)
    """What kept the suite from testing."""
    notes: list[str] = field(default_factory=list)
    requests: int = 0
    seconds: float = 0
    apis: dict[str, ApiReport] = field(default_factory=dict)
    totals: dict[str, int] = field(default_factory=dict)
    """For each API, how many requirements the profile has, selected or not."""
    fail_on_skip: bool = False
    date: str = field(default_factory=lambda: datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"))
    musts: int = 0
    """How many MUST requirements the profile has for the selected APIs."""

    @property
    def version(self) -> str:
        return version(DISTRIBUTION)

    def results_of(self, api: str) -> list[Result]:
        return [result for result in self.results if result.requirement.api == api]

    @property
    def counts(self) -> dict[str, int]:
        return count_outcomes(self.results)

    @property
    def exit_code(self) -> int:
        """A failure is a verdict even where something else could not be tested."""
        if self.counts["failed"]:
            return 1
        if self.obstacles or self.counts["error"]:
            return 2
        return 1 if self.fail_on_skip and any(result.is_open for result in self.results) else 0

    @property
    def verdict(self) -> str:
        if self.exit_code == 1 and not self.counts["failed"]:
            return "was not fully checked"
        if self.exit_code == 0 and self._musts_with("waived"):
            return "no new violation found"
        if self.exit_code == 0 and self.unchecked_musts:
            return "no violation found"
        return VERDICTS[self.exit_code]

    def _musts_with(self, *outcomes: Outcome) -> list[Result]:
        return [
            each for each in self.results if each.requirement.level == "MUST" and each.outcome in outcomes
        ]

    @property
    def unchecked_musts(self) -> int:
        """Those that were left out count too."""
        checked = [each for each in self._musts_with("passed", "failed", "waived") if not each.incomplete]
        return max(self.musts - len(checked), 0)

    @property
    def headline(self) -> str:
        """The verdict, with the numbers that it must not be read without."""
        failed, waived = len(self._musts_with("failed")), len(self._musts_with("waived"))
        numbers = {"broken": failed, "broken but waived": waived, "not fully checked": self.unchecked_musts}
        told = " and ".join(f"{number} {what}" for what, number in numbers.items() if number)
        if self.exit_code == 2:
            return self.verdict
        return f"{self.verdict}: of {self.musts} MUST requirements, {told or 'all are met'}"

    def coverage(self, api: str) -> str:
        counts = count_outcomes(self.results_of(api))
        checked = sum(counts[outcome] for outcome in ("passed", "failed", "warned", "waived"))
        text = f"{checked} of {self.totals[api]} checked"
        if counts["partial"]:
            text += f", {counts['partial']} partly"
        return text + (f", {counts['waived']} waived" if counts["waived"] else "")

    @property
    def scope(self) -> str:
        """What the verdict is about, as in "sessions: 17 of 22 checked; 4 APIs not checked (4 absent)"."""
        parts = [
            f"{api.name}: {self.coverage(api.name)}" for api in self.apis.values() if api.state == "checked"
        ]
        others = Counter(api.state for api in self.apis.values() if api.state != "checked")
        if others:
            reasons = ", ".join(f"{number} {state}" for state, number in others.items())
            parts.append(f"{others.total()} API{'s' if others.total() > 1 else ''} not checked ({reasons})")
        return "; ".join(parts)


def count_outcomes(results: list[Result]) -> dict[str, int]:
    found = Counter(result.outcome for result in results)
    return {outcome: found[outcome] for outcome in OUTCOMES}
