"""The last gate: a verdict is held against the step as written, by code that rewrites nothing."""
