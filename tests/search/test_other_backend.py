"""A backend that has only the methods of the `Backend` protocol."""

from tests.support.client import Client
from tests.support.recordings import RECORDINGS, record_output
from tests.support.server import Server

PLUGIN = """
from replay_impl.ledger import Backend
from replay_impl.ledger.sqlite import SqliteBackend

class Plain:
    def __init__(self, url, options):
        inner = SqliteBackend(url.replace("plain:", "sqlite:"), options)
        for name in ["concurrent_commits", *vars(Backend)]:
            if not name.startswith("_"):
                setattr(self, name, getattr(inner, name))
"""


def test_it_serves_the_apis_and_refuses_what_needs_an_index_clearly(tmp_path):
    (tmp_path / "plain.py").write_text(PLUGIN)
    installed = tmp_path / "plain-1.dist-info"
    installed.mkdir()
    (installed / "METADATA").write_text("Name: plain\nVersion: 1\n")
    (installed / "entry_points.txt").write_text("[replay.ledger]\nplain = plain:Plain\n")
    server = Server(tmp_path, database_url=f"plain:///{tmp_path}/ledger.db")
    server.extra_environment = {"PYTHONPATH": str(tmp_path)}
    with server:
        client = Client(server)
        record_output(client, "e", "fine")
        assert client.get("/api/v1/executions", source="all").json()["total"] == 1
        for path in (RECORDINGS, f"{RECORDINGS}/stats", f"{RECORDINGS}/executions/e"):
            problem = client.get(path, 501).json()
            assert (problem["code"], "keeps no index" in problem["detail"]) == ("not_implemented", True)
