# Lets mypy check paging.py in a clone. A generated SDK has its own wire.py.
from replay_contracts.wire import *  # noqa: F403
