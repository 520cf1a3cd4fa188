"""The changes as lines for a terminal, or as Markdown for a review."""

import re

from replay_contract_tools._compat.operations import Change

STORED, BREAKING, HARMLESS = "BREAKS STORED RECORDINGS", "BREAKING", "harmless"
HEADINGS = {STORED: "Breaks stored recordings", BREAKING: "Breaks clients", HARMLESS: "Harmless"}


def as_lines(changes: list[Change], quiet: bool) -> list[str]:
    lines = []
    for change in changes:
        if change.breaks or not quiet:
            lines.append(f"{_verdict(change)}  {change.place}: {change.text}")
        if change.cure:
            lines.append(f"  cure: {change.cure}")
    return [*lines, _summary(changes)]


def as_markdown(changes: list[Change], quiet: bool) -> list[str]:
    lines = [f"**{_summary(changes)}**"]
    for verdict, heading in HEADINGS.items():
        own = [change for change in changes if _verdict(change) == verdict and (change.breaks or not quiet)]
        if not own:
            continue
        columns = ["Where", "Change", "Cure"] if verdict == STORED else ["Where", "Change"]
        rows = [columns, ["---"] * len(columns)]
        rows += [[_escaped(cell) for cell in (each.place, each.text, each.cure) if cell] for each in own]
        lines += ["", f"### {heading}", "", *(f"| {' | '.join(row)} |" for row in rows)]
    return lines


def _verdict(change: Change) -> str:
    if change.cure:
        return STORED
    return BREAKING if change.breaks else HARMLESS


def _summary(changes: list[Change]) -> str:
    verdicts = [_verdict(change) for change in changes]
    summary = f"{verdicts.count(BREAKING)} breaking and {verdicts.count(HARMLESS)} harmless changes."
    if STORED in verdicts:
        summary += f" Changes that break stored recordings: {verdicts.count(STORED)}."
    return summary


def _escaped(text: str) -> str:
    return re.sub(r"[\\`*\[\]<>|&~@#$]|\b_|_\b", r"\\\g<0>", text)
