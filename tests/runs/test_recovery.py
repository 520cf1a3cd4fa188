import signal
from pathlib import Path

import pytest

from tests.support.client import Client, messages
from tests.support.postgres import Postgres
from tests.support.runs import LINGER, Configuration, are_gone, lingering, log, outcome, payloads
from tests.support.server import Server, wait_for


@pytest.mark.parametrize(("how", "code"), [(signal.SIGKILL, "worker_lost"), (signal.SIGTERM, "interrupted")])
def test_a_restart_ends_the_running_run_and_executes_the_queued_one_once(deployment, tmp_path, how, code):
    deployment.settings |= {"max_jobs": 1, "max_queued_runs": 2}
    client = Client(deployment.start())
    running = Configuration(client, LINGER).queue()
    said = lingering(client, running)
    counter = Configuration(client, f"open({str(tmp_path / 'count')!r}, 'a').write('x')", "counter")
    queued, doomed = counter.queue(), counter.queue()
    assert client.post(f"{counter.path}/runs", {}, 429).headers["retry-after"]
    client.post(f"{doomed}/cancel", expect=200)

    deployment.stop(how)
    wait_for(lambda: are_gone(said["pids"]) and not Path(said["folder"]).exists())
    deployment.start()
    assert client.get(running).json()["summary"]["failure"]["code"] == code
    assert len(payloads(log(client, running), "test.pids")) == 1
    assert [outcome(log(client, run))["status"] for run in (running, queued, doomed)] == [
        "failed",
        "succeeded",
        "canceled",
    ]
    assert (tmp_path / "count").read_text() == "x"
    assert len(list((deployment.settings["data_dir"] / "processes").iterdir())) == 1


def test_two_servers_and_a_worker(tmp_path, postgres):
    configurations = tmp_path / "data" / "configurations"
    settings = {
        "database_url": postgres.new_database(),
        "configurations_dir": configurations,
        "lease_seconds": 3,
    }
    first = Server(tmp_path, ("serve", "--no-jobs"), **settings)
    second, worker = first.sibling(first.command), first.sibling(("worker",), data_dir=tmp_path / "elsewhere")
    with first.launch(), second.launch(), worker.launch():
        client = Client(first.ready())
        far, configuration = client.via(second.ready()), Configuration(client, LINGER)
        for stop, code in (
            (lambda run: client.post(f"{run}/cancel", expect=200), "canceled"),
            (lambda _: worker.kill(), "worker_lost"),
        ):
            run = configuration.queue()
            with far.open(f"{run}/events", stream=True) as response:
                live = (message.json for message in messages(response))
                pids = next(event for event in live if event["type"] == "test.pids")["payload"]["pids"]
                stop(run)
                assert outcome(list(live))["failure"]["code"] == code
            assert are_gone(pids)


def test_a_run_and_the_queue_outlive_a_database_crash(tmp_path):
    with Postgres(fsync=False) as postgres, Server(tmp_path, database_url=postgres.new_database()) as server:
        client = Client(server, checked=False)
        script = f"""
            emit("test.pids", pids=[])
            number = 0
            while not os.path.exists({str(tmp_path / "stop")!r}):
                print(number := number + 1); time.sleep(0.005)
        """
        configuration = Configuration(client, script)
        run = configuration.queue()
        lingering(client, run)
        postgres.crash()
        postgres.start()
        wait_for(lambda: client.get("/readyz", None).ok)
        (tmp_path / "stop").touch()
        events = log(client, run)
        numbers = [
            int(line["message"]) for line in payloads(events, "console.line") if line["scope"] == "run"
        ]
        assert numbers
        assert (numbers, outcome(events)["status"]) == (list(range(1, len(numbers) + 1)), "succeeded")
        assert outcome(configuration.run())["status"] == "succeeded"
