"""What one check has found so far: the faults, and the parts that it could not check."""

from dataclasses import dataclass, field
from hashlib import sha256

from replay_conformance.exchange import Exchange
from replay_conformance.verdicts import Mismatch


@dataclass
class Finding:
    mismatch: Mismatch
    exchange: Exchange | None
    case: str = ""
    """Which of the check's cases it was, in words that do not depend on the data."""

    @property
    def key(self) -> str:
        """Stays the same from run to run, so that a waiver or a baseline can name it."""
        operation = self.exchange.operation if self.exchange else ""
        text = f"{operation}\n{self.case}\n{self.mismatch.signature}"
        return sha256(text.encode(errors="replace")).hexdigest()[:8]

    @property
    def cause(self) -> str:
        """The same for one complaint about one form of request, whichever check makes it on any recording."""
        sent, form = self.exchange, None
        if sent and sent.status >= 500 and self.mismatch.kind == str(sent.status):
            return repr((sent.operation, sent.status))
        if sent:
            path, _, query = sent.url.partition("?")
            form = (sent.method, sent.operation or path, query, sent.sent_headers, sent.sent_body)
        expected = "2xx" if self.mismatch.expected == "200" else self.mismatch.expected
        return repr((form, self.mismatch.signature, expected))


@dataclass
class Findings:
    found: dict[str, Finding] = field(default_factory=dict)
    gaps: list[str] = field(default_factory=list)
    """What the unchecked parts need."""
    parts_checked: int = 0
    parts_lacking: int = 0
    blocked_by: str = ""
    misshapen: bool = False
    """All that it found is that an answer broke the contract, so that it could not be read."""
    unanswered: bool = False
    error: tuple[str, Exchange | None] | None = None
    """A fault of the suite's own, and the last exchange before it."""

    def add(self, mismatch: Mismatch, exchange: Exchange | None, case: str = "") -> None:
        for each in (mismatch, *mismatch.others):
            finding = Finding(each, exchange, case)
            self.found.setdefault(finding.key, finding)

    def take_faults_of(self, other: "Findings") -> None:
        """Add what the same check found on other data."""
        self.error = self.error or other.error
        if other.found and not self.found:
            self.misshapen = other.misshapen
        elif self.misshapen and other.found and not other.misshapen:
            self.found, self.misshapen = {}, False
        elif other.misshapen:
            return
        self.found = other.found | self.found

    def gap(self, need: str) -> None:
        if need not in self.gaps:
            self.gaps.append(need)

    @property
    def nothing_checked(self) -> bool:
        return self.parts_lacking > 0 and self.parts_checked == 0
