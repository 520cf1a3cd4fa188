"""From the stock gRPC exporter to the page."""

import pytest
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import SimpleSpanProcessor
from playwright.sync_api import expect

from tests.support.client import Client
from tests.support.traces import chat
from tests.traces.test_grpc import NO_PROXY, exporting, with_grpc
from tests.viewer.browser import indexed, visit


@pytest.mark.long
def test_a_trace_sent_over_grpc_appears_in_the_viewer(page, tmp_path):
    with with_grpc(tmp_path) as server:
        client = Client(server, checked=False)
        headers = {"authorization": f"Bearer {client.token}"}
        address = f"http://{server.grpc_address}"
        exporter = exporting.OTLPSpanExporter(address, headers=headers, channel_options=NO_PROXY)
        provider = TracerProvider(shutdown_on_exit=False)
        provider.add_span_processor(SimpleSpanProcessor(exporter))
        tracer = provider.get_tracer("harbour")
        with tracer.start_as_current_span("bar_pilot"):
            tracer.start_span("chat", attributes=chat()).end()
        provider.shutdown()
        indexed(client)
        visit(page, client)
        page.get_by_role("link", name="bar_pilot").first.click()
        expect(page.locator("body")).to_contain_text("gpt-4o-mini")
        page.goto("about:blank")
