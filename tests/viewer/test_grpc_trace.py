"""From the stock gRPC exporter to the page."""

import pytest
from playwright.sync_api import expect

from tests.support.client import Client
from tests.support.recordings import indexed
from tests.traces.test_grpc import export_a_run, with_grpc
from tests.viewer.browser import visit


@pytest.mark.long
def test_a_trace_sent_over_grpc_appears_in_the_viewer(page, tmp_path):
    with with_grpc(tmp_path) as server:
        client = Client(server, checked=False)
        export_a_run(client, "bar_pilot")
        indexed(client)
        visit(page, client)
        page.get_by_role("link", name="bar_pilot").first.click()
        expect(page.locator("body")).to_contain_text("gpt-4o-mini")
        page.goto("about:blank")
