"""Makes client packages: a stock generator's output, and the helpers in sdk/."""
