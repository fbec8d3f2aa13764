"""SymPy tools for the derivations: the moves of a random-coding proof, and code printers."""
