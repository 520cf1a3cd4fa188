"""tuples.txt has each released named tuple with its fields. A program may unpack them."""

import pickle
from functools import reduce
from importlib import import_module
from pathlib import Path
from typing import get_origin

import pytest

from replay_impl.neutral.spend import Spend


@pytest.mark.filterwarnings("ignore::DeprecationWarning:connexion", "ignore:Using `httpx`")
def test_each_unpacks_to_its_released_fields():
    for line in Path(__file__).with_name("tuples.txt").read_text().splitlines():
        place, *fields = line.split()
        path, name = place.split(":")
        named = reduce(getattr, name.split("."), import_module(path))
        named = get_origin(named) or named
        holding_its_names = tuple.__new__(named, named._fields)
        assert [*holding_its_names] == fields, place


def test_a_later_field_survives_a_change_and_a_copy():
    changed = Spend(tokens=1, unpriced_calls=2)._replace(tokens=3)
    assert pickle.loads(pickle.dumps(changed)) == Spend(tokens=3, unpriced_calls=2)
