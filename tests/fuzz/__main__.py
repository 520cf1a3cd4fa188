"""Runs one target under atheris. An input that breaks it is saved in cases/, where the tests keep it."""

import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["replay_impl", "tests"]):
    from tests.fuzz.targets import SEEDS

name, seconds = sys.argv[1:]
[target] = [each for each in SEEDS if each.__name__ == name]
(cases := Path(__file__).with_name("cases")).mkdir(exist_ok=True)
with tempfile.TemporaryDirectory() as corpus:
    for number, seed in enumerate(SEEDS[target]):
        Path(corpus, str(number)).write_bytes(seed)
    flags = [f"-max_total_time={seconds}", f"-artifact_prefix={cases}/{name}-", "-timeout=10", "-verbosity=0"]
    atheris.Setup([name, corpus, *flags, "-print_final_stats=1"], target)
    atheris.Fuzz()
