"""Crashes the server or the database under concurrent appends, and checks that nothing was lost."""

import json
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import requests

from tests.support.client import Client
from tests.support.server import wait_for
from tests.support.workflows import frame, run_path, streamed

WRITERS = 8
STREAMS = 3
FRAMES_A_REQUEST = 3


def crash_round(server, crash, seed):
    """Run `crash` amid appends, and return how many requests were acknowledged and how many retried."""
    client, stop = Client(server, checked=False), threading.Event()
    acknowledged, retried = [], set()

    def send(run, key):
        body = {"events": [frame(n, item_id=key) for n in range(FRAMES_A_REQUEST)]}
        try:
            response = client.post(run_path(run), body, None, {"Idempotency-Key": key})
        except requests.RequestException:
            response = None
        if response is None or response.status_code == 503:
            retried.add(key)
            return None
        assert response.status_code == 201, response.text
        return json.loads(response.content)

    def write(writer):
        for number in range(100_000):
            run, key = f"run-{(writer + number) % STREAMS}", f"{writer}-{number}"
            acknowledged.append((run, key, wait_for(lambda: send(run, key), 90, "a retry")))  # noqa: B023
            if stop.is_set():
                return

    with ThreadPoolExecutor(WRITERS) as pool:
        writers = [pool.submit(write, writer) for writer in range(WRITERS)]
        try:
            wait_for(lambda: len(acknowledged) > WRITERS)
            time.sleep(random.Random(seed).uniform(0, 0.2))
            crash()
        finally:
            stop.set()
        for writer in writers:
            writer.result()

    stored = {run: streamed(client, run) for run in {run for run, _, _ in acknowledged}}
    assert sum(map(len, stored.values())) == len(acknowledged) * FRAMES_A_REQUEST
    for run, key, receipt in acknowledged:
        landed = stored[run][receipt["first_sequence"] - 1 : receipt["last_sequence"]]
        assert [item["item_id"] for item in landed] == [key] * FRAMES_A_REQUEST
    for run in stored:
        assert client.get(f"/api/v1/ledger/streams/workflows/{run}/verify").json()["valid"]
    return len(acknowledged), len(retried)


def kill_server(server):
    server.kill()
    server.start()


def crash_database(postgres):
    postgres.crash()
    postgres.start()
