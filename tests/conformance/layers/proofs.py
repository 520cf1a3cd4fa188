"""The requests by which each fault before a server proves that it shows. Each is true of a sound site."""

from replay_conformance.transport import Reading


async def shows_an_append(site, reads=1):
    events = site.events(["<early>", "<late>"])
    await site.append(events[:-2] if site.api.name != "threads" else events[:3])
    await site.probe.call(site.api.read, **site.ids)
    await site.append(events[-2:] if site.api.name != "threads" else events[3:])
    answers = [await site.probe.call(site.api.read, **site.ids) for _ in range(reads)]
    return all((b"succeeded" if site.api.name == "runs" else b"<late>") in each.body for each in answers)


async def shows_a_new_recording(site):
    await site.get()
    await site.record()
    return (await site.get()).ok


async def forgets_a_deleted_one(site):
    await site.record()
    await site.get()
    await site.probe.call("deleteExecution", **site.ids)
    return not (await site.get()).ok


async def heeds_the_query(site):
    await site.record("a", "b")
    route, ids, query = {
        "workflows": (site.api.read, site.ids, {"limit": 1}),
        "executions": ("exportExecution", site.ids, {"include_output": False}),
        "sessions": (site.api.read, site.ids, {"limit": 1}),
        "runs": ("getRunEvents", site.ids, {"limit": 1}),
        "threads": (site.api.read, site.ids, {"before": "2020-01-01"}),
    }[site.api.name]
    return (await site.probe.call(route, **ids)).body != (await site.probe.call(route, **ids, **query)).body


async def heeds_the_caller(site):
    await site.record()
    await site.get()
    return not (await site.get(token=site.probe.config.other_token)).ok


async def heeds_accept(site):
    await site.record()
    await site.get()
    return (await site.get(headers={"Accept": "application/json"})).media_type == "application/json"


async def resumes(site):
    await site.record()
    whole = await site.stream()
    return len((await site.stream(headers={"Last-Event-ID": "1"})).messages) < len(whole.messages)


async def answers_each_time(site):
    await site.record()
    return all([(await site.get()).ok for _ in range(2)])


async def takes_its_cursor(site):
    await site.record()
    cursor = (await site.get(limit=1)).json["next_cursor"]
    return all([(await site.get(cursor=cursor)).ok for _ in range(2)])


def streams(*texts):
    async def is_sound(site):
        await site.record(*texts)
        sent = site.events(texts)
        messages = (await site.stream()).messages
        return len(messages) == len(sent) and all(message.data.endswith(b"}") for message in messages)

    return is_sound


async def gives_a_large_answer(site):
    await site.record(*["x" * 60_000] * 19, "<last>")
    return b"<last>" in (await site.get()).body


async def streams_at_once(site):
    await site.append(site.events()[:2])
    return bool((await site.stream(Reading(until=bool, linger=0, seconds=2))).messages)


def refuses(value):
    async def is_sound(site):
        await site.record()
        return (await site.get(limit=value)).status == 400

    return is_sound


def filters(stored, *, listed=True, **query):
    async def is_sound(site):
        started, *rest = site.events()
        await site.append([started | {"workflow_id": stored}, *rest])
        return await site.listed(**query) == listed

    return is_sound
