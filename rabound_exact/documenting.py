from rabound_exact.api import documented as documented
