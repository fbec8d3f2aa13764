"""Users' tables and functions, judged against enclosures."""
