# A generated SDK has its own __init__.py.
