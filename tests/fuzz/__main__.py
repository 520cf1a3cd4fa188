"""Runs targets under atheris, one at a time. An input that breaks one is saved in cases/, for the tests."""

import argparse
import hashlib
import logging
import multiprocessing
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["replay_impl", "replay_contract_tools"]):
    from tests.fuzz.targets import SEEDS

TARGETS = {target.__name__: target for target in SEEDS}
CASES = Path(__file__).with_name("cases")


def fuzz(name, limits, corpus, count):
    def target(data):
        count.value += 1
        try:
            TARGETS[name](data)
        except Exception:
            # libFuzzer saves it as well, but on a busy machine its timer can end the process first.
            (CASES / f"{name}-crash-{hashlib.sha1(data).hexdigest()}").write_bytes(data)
            raise

    for number, seed in enumerate(SEEDS[TARGETS[name]]):
        TARGETS[name](seed)  # What a target loads on first use must not count as a slow input.
        Path(corpus, str(number)).write_bytes(seed)
    flags = [f"-artifact_prefix={CASES}/{name}-", "-timeout=30", "-report_slow_units=30", "-verbosity=0"]
    atheris.Setup([name, corpus, *limits, *flags], target)
    atheris.Fuzz()


def run(name, limits):
    """How many inputs the target got, and whether it held."""
    count = multiprocessing.RawValue("q")
    with tempfile.TemporaryDirectory() as corpus:
        # Atheris ends its process. A fork spares each target the slow instrumenting.
        process = multiprocessing.get_context("fork").Process(target=fuzz, args=(name, limits, corpus, count))
        process.start()
        process.join()
    return count.value, process.exitcode == 0


def main():
    parser = argparse.ArgumentParser(prog="scripts/fuzz", description=__doc__)
    parser.add_argument("seconds", nargs="?", type=int, help="for each target: 60, or no limit with --inputs")
    parser.add_argument("names", nargs="*", metavar="TARGET", help=f"any of {', '.join(TARGETS)}")
    parser.add_argument("--inputs", type=int, help="stop each target after so many")
    arguments = parser.parse_args()
    for name in set(arguments.names) - TARGETS.keys():
        parser.error(f"there is no target {name}")
    seconds = arguments.seconds or (0 if arguments.inputs else 60)
    limits = [f"-max_total_time={seconds}", f"-runs={arguments.inputs or -1}"]
    logging.disable(logging.WARNING)  # The multipart library logs each body that it refuses.
    broken = []
    for name in arguments.names or TARGETS:
        count, held = run(name, limits)
        print(f"{name}: {count} inputs, {'no fault' if held else 'BROKEN'}", flush=True)
        if not held:
            broken.append(name)
    return f"Broken: {', '.join(broken)}" if broken else 0


sys.exit(main())
