"""The failure that a failed run counts toward: its step, the type of its error, and its message's pattern."""

import hashlib
import re
from typing import NamedTuple

from replay_impl.ledger.index.model import storable
from replay_impl.neutral.indexing._gist import shortened
from replay_impl.neutral.outline import Outline

MAX_NAME_CHARACTERS = 200
MAX_MESSAGE_CHARACTERS = 200
MAX_READ_CHARACTERS = 1000
UNEXPLAINED = "Failed with no error recorded"

_TYPE_FIRST = re.compile(r"([\w.]{0,100}(?:Error|Exception|Timeout|Exceeded))(?::\s*|\(|$)")
# A quote that follows a letter is an apostrophe. One that never closes was cut off.
_QUOTED = re.compile(
    r"""(?<!\w)(?:'(?:[^'\\]|\\.|'(?=\w))*(?:'|$)|"(?:[^"\\]|\\.)*(?:"|$)|`[^`]*`|“[^”]*”)"""
)
_ADDRESS = re.compile(r"(\w+://[^/\s]*)/\S*")
_TOKEN = re.compile(r"\w+(?:[-.:@+]\w+|,\d+)*")
_VARIES = re.compile(r"\d|@|[-_](?=[a-z]*[A-Z])[A-Za-z]{16}")


class FailureCause(NamedTuple):
    id: str
    title: str
    step: str | None
    error_type: str | None
    message: str
    step_index: int | None


def cause_of(outline: Outline, among: range, error: str | None) -> FailureCause:
    """`error` is what the run itself ended with, for a step that has none."""
    number = outline.cause(among)
    step = error_type = None
    if number is not None:
        row = outline.rows[number]
        error, error_type = row.error or error, row.error_type
        if row.kind != "error":
            step = row.name
        elif row.parent is not None:
            step = outline.rows[row.parent].name
    message = storable(_last_line_of_traceback(error or "")[:MAX_READ_CHARACTERS]).strip()
    error_type, rest = _split_type(message, error_type and storable(error_type[:MAX_NAME_CHARACTERS]))
    step = step and storable(step[:MAX_NAME_CHARACTERS])
    title = ": ".join(filter(None, [error_type, pattern_of(rest)])) or UNEXPLAINED
    identity = f"{step or ''}\n{title}"
    name = hashlib.sha256(identity.encode()).hexdigest()[:16]
    return FailureCause(name, title, step, error_type, shortened(message, MAX_MESSAGE_CHARACTERS), number)


def pattern_of(message: str) -> str:
    """The first line, with `#` for each number or id and `…` for each quoted value."""
    line = message.partition("\n")[0]
    line = _QUOTED.sub("'…'", _ADDRESS.sub(r"\1/…", line))
    return shortened(" ".join(_TOKEN.sub(_masked, line).split()), MAX_MESSAGE_CHARACTERS)


def _masked(token: re.Match[str]) -> str:
    return "#" if _VARIES.search(token[0]) else token[0]


def _last_line_of_traceback(error: str) -> str:
    if error.startswith("Traceback (most recent call last)"):
        return error.rstrip().rpartition("\n")[2]
    return error


def _split_type(message: str, stated: str | None) -> tuple[str | None, str]:
    """Many senders begin the message with the type, and some tell it nowhere else."""
    if stated:
        first, _, rest = message.partition(":")
        repeats_type = first.rpartition(".")[2] == stated.rpartition(".")[2]
        return stated, rest.strip() if repeats_type else message
    found = _TYPE_FIRST.match(message)
    if not found:
        return None, message
    rest = message[found.end() :]
    if found[0].endswith("("):  # As `repr` writes it, so its quotes hold the message itself.
        rest = rest.removesuffix(")").strip("'\"")
    return found[1], rest
