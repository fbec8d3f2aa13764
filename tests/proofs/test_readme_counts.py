"""The README's count of the paper's claims is the ledger's."""

import re
from collections import Counter
from pathlib import Path

from rabound_exact.proofs import claims as ledger


def test_the_readme_counts_the_claims_as_the_ledger_does():
    text = " ".join((Path(__file__).parents[2] / "README.md").read_text(encoding="utf-8").split())
    counts = Counter(claim.documented for claim in ledger.claims())
    expected = {
        "claims,": counts.total(),
        "hold,": sum(count for status, count in counts.items() if status.startswith("holds")),
        "of them approximately": counts["holds approximately"],
        "misprint": counts["misprint"],
        "unstated condition": counts["unstated condition"],
        "ambiguous": counts["ambiguous"],
        "false statement": counts["false as stated"],
        "gap": counts["gap"],
        "plotted result": counts["not reproduced"],
        "claims cannot be checked": counts["not machine-checkable"],
    }
    stated = text[re.search(r"Of \d+ claims", text).start() :]
    assert {words: int(re.search(rf"(\d+) {words}", stated)[1]) for words in expected} == expected
