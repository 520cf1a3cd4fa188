"""What real senders sent in the last run of `scripts/frameworks --write`, held to what the models billed."""

import pytest

from tests.traces import billed_senders
from tests.traces.billing_models import Bill

RUNS = [(sender, provider) for sender in billed_senders.SENDERS for provider in sender.providers]


@pytest.mark.long
@pytest.mark.parametrize(("sender", "provider"), RUNS, ids=[sender.name_with(each) for sender, each in RUNS])
def test_tokens_and_cost_are_as_billed(client, sender, provider):
    capture, client = billed_senders.stored_captures()[sender.name_with(provider)], client.unchecked()
    groups = [
        {"resource": event["resource"], "scopeSpans": [{"scope": event["scope"], "spans": [event["span"]]}]}
        for event in capture["events"]
        if "span" in event
    ]
    client.post("/v1/traces", {"resourceSpans": groups}, expect=200)
    billed_senders.check(client, sender, provider, Bill(**capture["bill"]))


def test_the_manual_has_the_table_of_that_run():
    assert billed_senders.table(billed_senders.stored_captures()) in billed_senders.PAGE.read_text()
