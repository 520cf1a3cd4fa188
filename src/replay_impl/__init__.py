"""Replay's server and command line."""

import sys

from replay_impl.released import ReleasedPaths

__version__ = "0.3.0"

sys.meta_path.insert(0, ReleasedPaths())
