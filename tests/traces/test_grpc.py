"""OTLP over gRPC, from OpenTelemetry's own exporters and stubs."""

import pytest
from opentelemetry.proto.collector.logs.v1 import logs_service_pb2 as logs
from opentelemetry.proto.collector.trace.v1 import trace_service_pb2 as traces
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import SimpleSpanProcessor

from replay_impl.settings import MIB
from tests.support.client import Client
from tests.support.postgres import free_port
from tests.support.server import Server, wait_for
from tests.support.traces import TRACE, chat, execution, stored_events, trace_ids

grpc = pytest.importorskip("grpc")
exporting = pytest.importorskip("opentelemetry.exporter.otlp.proto.grpc.trace_exporter")

SERVICES = {
    "spans": "trace.v1.TraceService",
    "logs": "logs.v1.LogsService",
    "metrics": "metrics.v1.MetricsService",
}
NO_PROXY = (("grpc.enable_http_proxy", 0),)


def with_grpc(folder, *flags, **settings):
    port = free_port()
    server = Server(folder, ("serve", "--grpc-port", str(port), *flags), **settings)
    server.grpc_address = f"127.0.0.1:{port}"
    return server


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    limits = {"max_otlp_bytes": 6 * MIB, "max_event_bytes": MIB}
    with with_grpc(tmp_path_factory.mktemp("grpc"), **limits) as running:
        yield running
    assert "Traceback" not in running.log


def export(client, message, signal="spans", **options):
    method = f"/opentelemetry.proto.collector.{SERVICES[signal]}/Export"
    metadata = [("authorization", f"Bearer {client.token}")] if client.token else []
    with grpc.insecure_channel(client.server.grpc_address, NO_PROXY) as channel:
        return channel.unary_unary(method)(message, metadata=metadata, timeout=60, **options)


def refusal(client, message, **options):
    with pytest.raises(grpc.RpcError) as caught:
        export(client, message, **options)
    return caught.value.code().name, caught.value.details()


def spans(*names):
    given = [
        {"trace_id": bytes.fromhex(TRACE), "span_id": number.to_bytes(8), "name": name}
        for number, name in enumerate(names, 1)
    ]
    request = traces.ExportTraceServiceRequest(resource_spans=[{"scope_spans": [{"spans": given}]}])
    return request.SerializeToString()


def export_a_run(client, name, compression="NoCompression"):
    """A root of this name around one call of a model, through the stock exporter."""
    exporter = exporting.OTLPSpanExporter(
        f"http://{client.server.grpc_address}",
        headers={"authorization": f"Bearer {client.token}"},
        compression=grpc.Compression[compression],
        channel_options=NO_PROXY,
    )
    provider = TracerProvider(shutdown_on_exit=False)
    provider.add_span_processor(SimpleSpanProcessor(exporter))
    tracer = provider.get_tracer("harbour")
    with tracer.start_as_current_span(name), tracer.start_as_current_span("chat", attributes=chat()):
        pass
    provider.shutdown()


@pytest.mark.parametrize("compression", ["NoCompression", "Gzip"])
def test_the_stock_exporter_records_a_run(client, compression):
    export_a_run(client, "agent", compression)
    [trace] = trace_ids(client)
    run = execution(client, trace)
    assert (run["status"], run["total_steps"], run["steps"][1]["tokens_in"]) == ("completed", 2, 120)
    [row] = wait_for(lambda: client.get("/api/v1/recordings").json()["recordings"], what="the viewer's list")
    assert (row["api"], row["id"]) == ("traces", trace)


@pytest.mark.long
def test_several_processes_share_the_port(postgres, tmp_path):
    with with_grpc(tmp_path, "--workers", "2", database_url=postgres.new_database()) as server:
        client = Client(server)
        export(client, spans("a"))
        assert len(stored_events(client)) == 1
        assert server.log.count("Taking OTLP over gRPC") == 2
    assert server.process.returncode == 0


def test_logs_are_stored_and_metrics_dropped(client):
    record = {"trace_id": bytes.fromhex(TRACE), "event_name": "ebb"}
    request = logs.ExportLogsServiceRequest(resource_logs=[{"scope_logs": [{"log_records": [record]}]}])
    assert export(client, request.SerializeToString(), "logs") == b""
    assert export(client, b"", "metrics") == b""
    assert [event["logRecord"]["eventName"] for event in stored_events(client)] == ["ebb"]


def test_callers_are_checked_as_over_http(server, client):
    assert refusal(Client(server, token=""), spans("a"))[0] == "UNAUTHENTICATED"
    assert refusal(client.colleague(role="viewer"), spans("a"))[0] == "PERMISSION_DENIED"
    assert trace_ids(client) == []


def test_the_limits_are_those_of_http(client):
    assert refusal(client, b"\x0a\x7f") == (
        "INVALID_ARGUMENT",
        "The body is not OTLP in protobuf: it is cut off.",
    )
    for compression in (None, grpc.Compression.Gzip):
        assert refusal(client, spans("n" * 7 * MIB), compression=compression)[0] == "RESOURCE_EXHAUSTED"
    assert trace_ids(client) == []
    told = traces.ExportTraceServiceResponse.FromString(export(client, spans("n" * 5 * MIB, "small")))
    assert told.partial_success.error_message.startswith("1 stored with a marker")
    assert len(stored_events(client)) == 2


def test_what_was_acknowledged_survives_a_kill_and_overload_can_be_retried(tmp_path):
    with with_grpc(tmp_path, max_requests_per_second=1) as server:
        client = Client(server)
        export(client, spans("kept"))
        with pytest.raises(grpc.RpcError, match="UNAVAILABLE"):
            for _ in range(50):
                export(client, spans("kept"))
        taken = server.cli("serve", "--port", "0", *server.command[1:], check=False)
        assert "Try another --grpc-port" in taken.stderr
        server.kill()
        assert '"name":"kept"' in server.cli("export").stdout
