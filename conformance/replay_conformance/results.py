"""What a run of the suite found, with no secret left in it."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

from replay_conformance.config import Config
from replay_conformance.requirements import Requirement

Outcome = Literal["passed", "failed", "warned", "waived", "skipped", "error"]
OUTCOMES: tuple[Outcome, ...] = ("passed", "failed", "warned", "waived", "skipped", "error")
VERDICTS = ("conforms", "does not conform", "could not be tested")
_LOOKS_SECRET = re.compile(r"eyJ[\w-]{8,}[\w.-]*|(?:(?<=[Ss]ignature=)|(?<=ticket=))[^&\s'\"]+")


class Redactor:
    def __init__(self, config: Config) -> None:
        self._secrets = [secret for secret in config.secrets() if len(secret) >= 4]
        names = ("token", "other_token", "colleague_token", "unscoped_token")
        self.variables = {
            getattr(config, name): name.upper() for name in names[::-1] if getattr(config, name)
        }

    def __call__(self, text: str) -> str:
        """Also makes the text safe for a terminal and for XML."""
        for secret in self._secrets:
            text = text.replace(secret, "[redacted]")
        text = _LOOKS_SECRET.sub("[redacted]", text)
        return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


@dataclass
class Result:
    requirement: Requirement
    outcome: Outcome
    seconds: float = 0
    details: dict[str, str] = field(default_factory=dict)
    """For a failure `what`, `expected`, `seen` and `curl`; for a skip `needs`; and `waiver` or `error`."""

    def lines(self) -> list[str]:
        return [f"{name}: {text}" for name, text in self.details.items()]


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

    @property
    def counts(self) -> dict[str, int]:
        found = Counter(result.outcome for result in self.results)
        return {outcome: found[outcome] for outcome in OUTCOMES}

    @property
    def exit_code(self) -> int:
        """A failure is a verdict even where something else could not be tested."""
        if self.counts["failed"]:
            return 1
        return 2 if self.obstacles or self.counts["error"] else 0

    @property
    def verdict(self) -> str:
        return VERDICTS[self.exit_code]
