"""Many rounds of the crash test that the test suite runs a few of."""

import argparse
import tempfile

from tests.support.crashes import crash_database, crash_round, kill_server
from tests.support.postgres import Postgres
from tests.support.server import Server


def main():
    parser = argparse.ArgumentParser(prog="scripts/crash", description=__doc__)
    parser.add_argument("--rounds", type=int, default=100)
    rounds = parser.parse_args().rounds
    with Postgres() as postgres:
        for name, url, crash in (
            ("kill -9 of the server, SQLite", None, kill_server),
            ("kill -9 of the server, PostgreSQL", postgres.new_database(), kill_server),
            ("crash of PostgreSQL", postgres.new_database(), lambda _: crash_database(postgres)),
        ):
            with tempfile.TemporaryDirectory() as folder, Server(folder, database_url=url) as server:
                counts = [crash_round(server, lambda: crash(server), seed) for seed in range(rounds)]  # noqa: B023
                server.cli("verify")
            acknowledged, retried = map(sum, zip(*counts, strict=True))
            print(f"| {name} | {rounds} | {acknowledged:,} | {retried:,} |", flush=True)


main()
