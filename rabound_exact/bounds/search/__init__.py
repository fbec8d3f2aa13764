"""Untrusted proposals. Nothing here reaches an endpoint: a bad proposal costs width or time, never truth."""
