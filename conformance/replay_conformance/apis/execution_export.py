"""Executions: exporting, deleting, and what does not exist."""

from contextlib import suppress
from datetime import timedelta
from typing import Any

from replay_conformance.apis.executions import (
    DETAIL,
    EXPORT,
    OVERVIEW,
    STEP,
    STEPS,
    TIMELINE,
    TIMELINE_AND_EXPORT,
    WITHHELD,
    agree,
    agree_each,
    api,
    detail_of,
    listed,
    names,
    span_of,
    spelled,
    steps,
    steps_in,
)
from replay_conformance.cases import objects_in
from replay_conformance.probe import Probe
from replay_conformance.verdicts import Lacks, holds, needs, require, same
from replay_contracts import wire


async def _shows_nothing(probe: Probe, name: str) -> None:
    """Each route refuses, or has no step to show: the source does not say which."""
    for route in (DETAIL, STEP, STEPS, TIMELINE, EXPORT):
        with probe.part():
            answer = await probe.call(route, id=name, stepIndex=0 if route == STEP else None)
            if answer.refused:
                continue
            if route in (DETAIL, STEP) or not answer.ok:
                raise answer.wrong_status("4xx")
            same(list(steps_in(answer.json)) if answer.body else [], [], "the steps")


@api.core("ABSENT", OVERVIEW, "No route gives an execution or a step that does not exist.")
async def absent(probe: Probe) -> None:
    await _shows_nothing(probe, probe.unused_id())
    with probe.part():
        beyond = await probe.call(STEP, stepIndex=999_999, **probe.ids)
        if not beyond.refused:
            raise beyond.wrong_status("4xx")


@api.core(
    "EXPORT",
    TIMELINE_AND_EXPORT,
    "By default an export is JSON with every step's input, output and policies, and no wrong field.",
)
@api.on_each
async def export(probe: Probe) -> None:
    originals, summary = await steps(probe), (await detail_of(probe))["summary"]
    promised = [name for group in WITHHELD.values() for name in group]
    spelled_out = {"format": "json", **{f"include_{part}": True for part in WITHHELD}}
    for parameters in ({}, spelled_out):
        answer = await probe.read(EXPORT, **parameters)
        exported = list(steps_in(answer))
        shown = {name for step in exported for name in step} & {name for step in originals for name in step}
        agree_each(exported, originals, sorted({*promised, *shown}), "the exported steps")
        for found in objects_in(answer):
            if "step_index" in found:
                break
            if "total_steps" in found:
                agree(found, summary, sorted(found.keys() & summary.keys()), "the exported summary")


def _field(step: Any, name: str) -> Any:
    """By a name that `field_names` has checked."""
    return step.get(name)


def _add_export_flag(part: str) -> None:
    @api.core(
        f"EXPORT-{part.upper()}",
        TIMELINE_AND_EXPORT,
        f"`include_{part}=false` takes the {part} out of every step, and nothing else.",
    )
    @api.on_each
    async def withheld(probe: Probe) -> None:
        originals = await steps(probe)
        has_part = any(_field(step, name) for step in originals for name in WITHHELD[part])
        needs(has_part, f"an execution with {part}")
        exported = list(steps_in(await probe.read(EXPORT, **{f"include_{part}": False})))
        left_in = [value for step in exported for name in WITHHELD[part] if (value := _field(step, name))]
        same(left_in, [], f"the exported {part}")
        kept = [name for other, group in WITHHELD.items() if other != part for name in group]
        agree_each(exported, originals, kept, "the other fields")


for _part in WITHHELD:
    _add_export_flag(_part)


async def _disposable(probe: Probe) -> str:
    """Never a listed execution: only one that the suite made, or that the user gave up."""
    needs(probe.config.allow_writes, "--allow-writes")
    if given := probe.config.executions.disposable_id:
        needs((await api.glance(probe, given)).ok, "a `disposable_id` that still exists")
        return given
    with suppress(Lacks):
        return api.name_in((await api.seed(probe)).ids)
    try:
        return api.name_in((await api.fixture(probe, "disposable")).ids)
    except Lacks as lack:
        raise Lacks(f"`disposable_id` under [executions] in --config, or {lack}") from None


@api.core("DELETE", TIMELINE_AND_EXPORT, "A deleted execution is gone from all its routes and from the list.")
async def delete(probe: Probe) -> None:
    name = await _disposable(probe)
    span = span_of((await api.glance(probe, name)).expect().json_as(wire.ExecutionDetail)["summary"])
    second = timedelta(seconds=1)
    first, last = (spelled(span[0] - second), spelled(span[-1] + second)) if span else (None, None)
    # The same requests before and after, since a cache may keep the first answers.
    await listed(probe, start_time=first, end_time=last)
    for route in (STEP, STEPS, TIMELINE, EXPORT):
        await probe.call(route, id=name, stepIndex=0 if route == STEP else None)
    answer = await probe.call("deleteExecution", id=name)
    needs(answer.status != 403, "a token that may delete")
    answer.expect()
    await _shows_nothing(probe, name)
    found = names((await listed(probe, start_time=first, end_time=last))["executions"])
    require(name not in found, "the list", "the execution to be gone", found)


@api.full("NOT-FOUND", "An execution that does not exist is 404 on every route.")
async def not_found(probe: Probe) -> None:
    for route in (DETAIL, STEPS, TIMELINE, EXPORT):
        (await probe.call(route, id=probe.unused_id())).expect(404)


@api.full(
    "EXPORT-SUMMARY", "An export is a download, and without input and output its summary holds neither."
)
async def export_summary(probe: Probe) -> None:
    await api.known(probe)
    answer = (await probe.call(EXPORT, include_input=False, include_output=False, **probe.ids)).expect()
    holds(
        answer.json_as(wire.ExecutionDetail)["summary"],
        {"input_summary": None, "output_summary": None},
        "summary",
    )
    disposition = answer.headers.get("content-disposition", "")
    require(disposition.startswith("attachment"), "Content-Disposition", "attachment", disposition)
