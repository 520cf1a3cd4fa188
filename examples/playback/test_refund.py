"""The recorded run as a test: pytest examples/playback"""

import agent
import pytest


@pytest.mark.replay("refund.ndjson")
def test_a_broken_kettle_is_refunded():
    assert "24.90" in agent.run(agent.QUESTION)
