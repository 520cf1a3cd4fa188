"""The text that a diff is told to take for no difference."""

import math
import re
import time
from collections.abc import Sequence
from typing import Any

from replay_impl.base._volatile import VOLATILE
from replay_impl.base.problems import invalid_parameter

IGNORED = "…"
"""One character, so that no pattern makes a text longer."""
# A caller's pattern can take for ever to match, and one with nested counts can take all memory to compile.
MAX_SECONDS = 2
MAX_REPEATS = 20_000
_LEAST_REPEATS = re.compile(r"\{\s*(\d[\d\s]*)")
_MAY_NEST = re.compile(r"[)}]\{|\(\?[a-z]*x")


class Ignoring:
    def __init__(self, patterns: Sequence[str] = (), *, volatile: bool = False) -> None:
        self._patterns = list(map(_compiled, patterns))
        self._volatile = volatile
        self._seconds_left: float = MAX_SECONDS
        self._texts: dict[str, str] = {}

    def without(self, value: Any) -> Any:
        """In every text at any depth. A number is ignored where a pattern matches all of it."""
        if not self._patterns and not self._volatile:
            return value
        if isinstance(value, dict):
            return {key: self.without(member) for key, member in value.items()}
        if isinstance(value, list):
            return [self.without(item) for item in value]
        if isinstance(value, str):
            return self._text(value)
        return IGNORED if type(value) in (int, float) and self._text(str(value)) == IGNORED else value

    def _text(self, given: str) -> str:
        if given not in self._texts:
            text = given
            for pattern in self._patterns:
                text = self._without_matches(pattern, text)
            self._texts[given] = VOLATILE.sub(IGNORED, text) if self._volatile else text
        return self._texts[given]

    def _without_matches(self, pattern: Any, text: str) -> str:
        start = time.thread_time()
        try:
            if self._seconds_left <= 0:
                raise TimeoutError
            result: str = pattern.sub(_mark, text, timeout=self._seconds_left, concurrent=True)
        except TimeoutError:
            raise invalid_parameter("ignore", f"takes over {MAX_SECONDS} seconds to match") from None
        self._seconds_left -= time.thread_time() - start
        return result


def _mark(found: Any) -> str:
    return IGNORED if found[0] else ""


def _compiled(pattern: str) -> Any:
    """Unlike `re`, this library can stop a match that takes too long."""
    import regex  # type: ignore[import-untyped]

    counts = [int("".join(count.split())[:9]) for count in _LEAST_REPEATS.findall(pattern)]
    if (math.prod(filter(None, counts)) if _MAY_NEST.search(pattern) else sum(counts)) > MAX_REPEATS:
        raise invalid_parameter("ignore", f"repeats too much: {pattern}")
    try:
        re.compile(pattern)  # For the syntax that `replay play --ignore` takes too.
        return regex.compile(pattern, cache_pattern=False)
    except (re.error, regex.error, OverflowError, RecursionError) as error:
        raise invalid_parameter("ignore", f"is not a regular expression: {pattern}: {error}") from None
