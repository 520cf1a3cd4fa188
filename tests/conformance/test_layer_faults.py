"""A seeded sample of the faults of layers, which `scripts/faults` runs whole."""

import random

import pytest

from tests.conformance.layers import trial

pytestmark = pytest.mark.long


def test_every_fault_shows_to_its_own_requests(demo):
    assert len(trial.FAULTS) >= 30
    assert [str(each) for each in trial.PLANTINGS if not trial.shows(demo, each)] == []


def test_the_suite_catches_a_sample_and_passes_a_sound_layer(demo):
    sample = random.Random(1).sample(trial.PLANTINGS, 20)
    for api in {each.api for each in sample}:
        trial.assert_no_alarm(demo, api, writes=True)
    assert [str(each) for each in sample if not trial.catcher(demo, each, writes=True)] == []
