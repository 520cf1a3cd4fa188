"""Real frameworks, through the stock exporter, with only the two variables to say where traces go."""

import sys

import pytest

from tests.support.client import Client
from tests.support.keys import create_key
from tests.support.snippets import check_trace, run_snippet, snippets


@pytest.mark.parametrize("heading", ["pydantic-ai", "OpenAI SDK"])
def test_the_program_in_the_docs_is_recorded(client, tmp_path, heading):
    agent = Client(client.server, client.tenant, token=create_key(client.server, client.tenant))
    run_snippet(agent, snippets()[heading], sys.executable, tmp_path)
    check_trace(client)
