"""Certified enclosures of random-coding bounds for unsourced random access."""
