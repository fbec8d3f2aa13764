"""The required Eb/N0, as a result: of a bound, of slotted ALOHA and of a converse."""
