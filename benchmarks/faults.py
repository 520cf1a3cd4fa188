"""The share of planted faults that the conformance suite catches."""

import argparse
import random
import sys
import tempfile
from collections import Counter, defaultdict

from replay_conformance.config import APIS
from tests.conformance.generated.catalogue import catalogue
from tests.conformance.generated.left_out import reason_to_leave_out
from tests.conformance.generated.trial import World
from tests.conformance.layers import trial as layers
from tests.support.server import Server

TARGETS = {"with writes": 0.95, "read-only": 0.80}


def share(name, faults, survivors):
    caught = sum(fault not in survivors for fault in faults)
    if faults:
        print(f"  {name:14}{caught:5} of {len(faults):<5}{caught / len(faults):7.1%}", flush=True)
    return caught / len(faults) if faults else 1


def survivors_of(mode, faults, catcher):
    print(f"\nSurvivors, {mode}:")
    survivors = set()
    for fault in faults:
        if not catcher(fault):
            survivors.add(fault)
            print(f"  {fault}", flush=True)
    print(f"Caught, {mode}:")
    return survivors


def try_routes(mode, demo, faults):
    """Prints the survivors and the shares, and says whether the targets are met."""
    world = World(demo, writes=mode == "with writes")
    world.assert_no_alarm(list(APIS), access=any(each.family == "access" for each in faults))
    if not world.writes:  # No request that tries a write's access check is ever sent.
        faults = [each for each in faults if each.family != "access" or each.operation.method == "GET"]
    survivors = survivors_of(f"faults of one route, {mode}", faults, world.catcher)
    of_sources = [fault for fault in faults if fault.family != "access"]
    for api in APIS:
        share(api, [fault for fault in of_sources if fault.api == api], survivors)
    overall = share("all five", of_sources, survivors)
    access = share("access", [fault for fault in faults if fault.family == "access"], survivors)
    return overall >= TARGETS[mode] and (access == 1 or not world.writes)


def try_layers(mode, demo, plantings):
    writes, likely = mode == "with writes", defaultdict(list)
    for api in {each.api for each in plantings}:
        layers.assert_no_alarm(demo, api, writes=writes)

    def catcher(planting):
        assert not writes or layers.shows(demo, planting), f"{planting} does not show"
        found = layers.catcher(demo, planting, writes=writes, likely=likely[planting.api])
        if found and found not in likely[planting.api]:
            likely[planting.api].append(found)
        return found

    survivors = survivors_of(f"faults of a layer, {mode}", plantings, catcher)
    for api in APIS:
        share(api, [each for each in plantings if each.api == api], survivors)
    for layer in dict.fromkeys(each.fault.layer for each in plantings):
        share(layer, [each for each in plantings if each.fault.layer == layer], survivors)
    return share("all", plantings, survivors) >= TARGETS[mode]


def faults_of_access(wanted):
    faults = [fault for fault in catalogue() if fault.family == "access" and wanted in str(fault)]
    print(f"{len(faults)} faults of access generated.")
    return faults


def faults_of_routes(wanted):
    generated = [fault for fault in catalogue() if fault.family != "access" and wanted in str(fault)]
    reasons = Counter(filter(None, map(reason_to_leave_out, generated)))
    print(f"{len(generated)} faults of one route generated, {reasons.total()} of them left out:")
    for reason, count in reasons.most_common():
        print(f"{count:7}  {reason}")
    return [fault for fault in generated if not reason_to_leave_out(fault)]


def faults_of_layers(wanted):
    plantings = [each for each in layers.PLANTINGS if wanted in str(each)]
    print(f"{len({each.fault for each in plantings})} faults of a layer, planted {len(plantings)} times.")
    return plantings


FAMILIES = {
    "routes": (faults_of_routes, try_routes),
    "access": (faults_of_access, try_routes),
    "layers": (faults_of_layers, try_layers),
}


def main():
    parser = argparse.ArgumentParser(prog="scripts/faults", description=__doc__)
    parser.add_argument("words", nargs="*", help="only the faults whose description holds these words")
    parser.add_argument(
        "--family", choices=FAMILIES, help="only the faults of one route, of access, or of a layer"
    )
    parser.add_argument("--mode", choices=TARGETS, help="only with writes, or only read-only")
    parser.add_argument("--sample", type=int, help="only this many of each family, the same ones each time")
    given = parser.parse_args()
    wanted, trials = " ".join(given.words), []
    for family in [given.family] if given.family else FAMILIES:
        find, try_all = FAMILIES[family]
        faults = find(wanted)
        if given.sample and given.sample < len(faults):
            faults = random.Random(1).sample(faults, given.sample)
        if faults:
            trials += [(try_all, mode, faults) for mode in ([given.mode] if given.mode else TARGETS)]
    if not trials:
        parser.error(f"no fault to plant matches {wanted!r}")
    with tempfile.TemporaryDirectory() as data, Server(data, ["demo"]) as demo:
        met = [try_all(mode, demo, faults) for try_all, mode, faults in trials]
    print("\nThe targets are met." if all(met) else "\nA target is missed.")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
