"""The programs of `scripts/playback` that need no other packages than the tests have."""

import sys

import pytest

from tests.playback.stacks import PROGRAMS, Recorded, Stack

STACKS = {
    Stack("on_openai.py", "openinference-openai", "chat stream structured embed bare"): "description",
    Stack("on_anthropic.py", "anthropic-own", "think stream"): "result",
    Stack("on_pydantic_ai.py", "own", "responses think structured wrapped"): "prompt",
}


@pytest.mark.long
@pytest.mark.parametrize("stack", STACKS, ids=str)
def test_it_prints_the_same_and_a_change_diverges(shared_server, new_sqlite, tmp_path, stack):
    recorded = Recorded(
        shared_server(new_sqlite), stack, [sys.executable, PROGRAMS / stack.program], tmp_path
    )
    recorded.check_same_output()
    assert not recorded.check_change(STACKS[stack])
