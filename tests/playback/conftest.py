import pytest


@pytest.fixture(scope="session")
def stage():
    from tests.playback.recordings import new_stage

    with new_stage() as stage:
        yield stage
