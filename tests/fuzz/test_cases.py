from pathlib import Path

import pytest

from tests.fuzz.targets import SEEDS


@pytest.mark.parametrize("target", SEEDS, ids=lambda target: target.__name__)
def test_the_seeds_and_every_input_that_once_broke_it(target):
    kept = Path(__file__).with_name("cases").glob(f"{target.__name__}-*")
    for data in (*SEEDS[target], *map(Path.read_bytes, kept)):
        target(data)
