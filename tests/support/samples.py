"""`scripts/test --quick` sets QUICK_TESTS, and so takes smaller samples."""

import os

LONG = not os.environ.get("QUICK_TESTS")


def sample_size(quick, *, long):
    return long if LONG else quick
