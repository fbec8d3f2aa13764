"""The Eb/N0 that error targets require, and how both its ends are proved."""
