"""The functions that schemas name in `x-replay-upgrades`. Each gives an older event in today's shape.

One is never removed, since stored events are never rewritten.
"""
