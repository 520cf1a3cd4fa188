"""The routes for questions across runs."""

from datetime import UTC, datetime

from tests.support.recordings import RECORDINGS

API = "/api/v1"


def ask(client, route, /, expect=200, **params):
    return client.get(f"{API}/{route}", expect, **params).json()


def every(client, route, member=None, /, **params):
    """The items of every page."""
    found, cursor = [], None
    while True:
        page = ask(client, route, **params, cursor=cursor)
        found += page[member or route]
        cursor = page["next_cursor"]
        if not cursor:
            return found


def score(client, recording, /, expect=201, **body):
    return client.post(f"{RECORDINGS}/{recording}/scores", body, expect).json()


def scores(client, recording, expect=200):
    return client.get(f"{RECORDINGS}/{recording}/scores", expect).json().get("scores")


def counts(named):
    """An attribute list's names, each with its values' counts."""
    return {each["name"]: {value["value"]: value["count"] for value in each["values"]} for each in named}


def milliseconds(time):
    return round(datetime.fromisoformat(time).timestamp() * 1000)


def moment(epoch_ms):
    return datetime.fromtimestamp(epoch_ms / 1000, UTC)


def percentile(values, percent):
    """The smallest value that this share of them does not exceed."""
    fitting = (
        value for value in sorted(values) if 100 * sum(v <= value for v in values) >= percent * len(values)
    )
    return next(fitting, None)
