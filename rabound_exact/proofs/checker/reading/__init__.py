"""From what users give, as SymPy expressions or as text, to terms and domains."""
