from rabound_exact.api import broadcasting as broadcasting
