"""Every syntax gives the expression, and the domain, that our own text gives."""

import random

import pytest
from step_tables import rows

from rabound_exact import InputError
from rabound_exact.proofs import WrittenStep
from rabound_exact.proofs.checker.algebra.nodes import plugged, symbol, tidied
from rabound_exact.proofs.checker.functions import spelled_out
from rabound_exact.proofs.checker.reading.claims import Relation


def meaning(step):
    claims = [
        (tidied(spelled_out(each.left)), each.relation, tidied(spelled_out(each.right)))
        if isinstance(each, Relation)
        else str(each)
        for each in step.readings[0].claims
    ]
    region = step.domain.given
    return claims, region.ranges, {(tidied(term), signs) for term, signs in region.facts}


@pytest.mark.parametrize(("pasted", "own"), rows("same.txt"))
def test_pasted_text_means_what_our_own_does(pasted, own):
    assert meaning(WrittenStep(pasted)) == meaning(WrittenStep(own))


@pytest.mark.parametrize(("text", "cause"), rows("refused.txt"))
def test_what_cannot_be_read_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        WrittenStep(text)


# How strongly each binds: a sum, a product, a power, or an atom. An operand says the least that it needs.
SUM, PRODUCT, POWER, ATOM = range(4)
SYNTAXES = ("text", "latex", "matlab", "python", "unicode")
LEAVES = [
    ("x", "x", "x", "x", "x"),
    ("rho", r"\rho ", "rho", "rho", "ρ"),
    ("K_a", r"K_{\rm a}", "K_a", "K_a", "Kₐ"),
    ("3", "3", "3", "3", "3"),
    ("0.25", "0.25", "2.5e-1", ".25", "0.25"),
    ("pi", r"\pi ", "pi", "np.pi", "π"),
]
FORMS = [
    (SUM, (SUM, PRODUCT), "@ + #", "@+#", "@ + #", "@ + #", "@ + #"),
    (SUM, (SUM, PRODUCT), "@ - #", r"@ \!-\! #", "@ - #", "@-#", "@ − #"),
    (SUM, (PRODUCT,), "-@", "-@", "-@", "-@", "−@"),
    (PRODUCT, (PRODUCT, POWER), "@*#", r"@ \cdot #", "@.*#", "@ * #", "@·#"),
    (PRODUCT, (SUM, SUM), "(@)*(#)", r"\bigl(@\bigr)\left[#\right]", "(@).*(#)", "(@)*(#)", "(@)(#)"),
    (PRODUCT, (SUM,), "x*(1 + (@))", r"x\,(1+(@))", "x*(1+(@))", "x*(1+(@))", "x(1 + (@))"),
    (PRODUCT, (SUM,), "2*x*sqrt(@)", r"2x\sqrt{@}", "2*x*sqrt(@)", "2*x*np.sqrt(@)", "2x√(@)"),
    (PRODUCT, (PRODUCT, POWER), "@/#", r"\frac{@}{#}", "@./#", "@ / #", "@ ÷ #"),
    (POWER, (ATOM, ATOM), "@^#", "@^{#}", "@.^#", "@**#", "@^(#)"),
    (POWER, (ATOM,), "@^2", "@^2 ", "@^2", "np.square(@)", "@²"),
    (POWER, (ATOM,), "@^-1", "@^{-1}", "@.^-1", "@**-1", "@⁻¹"),
    (POWER, (SUM,), "e^(@)", r"\mathrm{e}^{@}", "exp(1).^(@)", "math.e**(@)", "e^(@)"),
    (POWER, (SUM,), "log(@)", r"\ln\left(@\right)", "log(@)", "np.log(@)", "ln(@)"),
    (POWER, (SUM,), "log2(@)", r"\log_2(@)", "log2(@)", "np.log2(@)", "log₂(@)"),
    (ATOM, (SUM,), "exp(@)", r"\exp\left\{@\right\}", "exp(@)", "math.exp(@)", "exp(@)"),
    (ATOM, (SUM,), "abs(@)", r"\left|@\right|", "abs(@)", "np.abs(@)", "|(@)|"),
    (ATOM, (SUM,), "floor(@)", r"\lfloor @ \rfloor ", "floor(@)", "np.floor(@)", "⌊@⌋"),
    (ATOM, (SUM,), "Q(@)", r"Q\big(@\big)", "qfunc(@)", "stats.norm.sf(@)", "Q(@)"),
    (ATOM, (SUM,), "gamma(@)", r"\Gamma(@)", "gamma(@)", "special.gamma(@)", "Γ(@)"),
    (ATOM, (SUM, SUM), "max(@, #)", r"\max\{@,#\}", "max(@,#)", "np.maximum(@, #)", "max{@, #}"),
    (ATOM, (SUM, SUM), "binomial(@, #)", r"\binom{@}{#}", "nchoosek(@,#)", "math.comb(@, #)", "C(@, #)"),
    (
        ATOM,
        (PRODUCT,),
        "Sum(j*@, (j, 1, 4))",
        r"\left(\sum_{j=1}^4 j \times @\right)",
        "symsum(j*@, j, 1, 4)",
        "sum(j*@ for j in range(1, 5))",
        "Sum(j·@, (j, 1, 4))",
    ),
    (
        ATOM,
        (SUM,),
        "Integral(@, (t, 0, x))",
        r"\left(\int_0^x @ \,\mathrm{d}t\right)",
        "integral(§(t) @, 0, x)",
        "quad(lambda t: @, 0, x)[0]",
        "Integral(@, (t, 0, x))",
    ),
]


def printed(source, depth, least=SUM):
    """One random expression in each syntax, with no more brackets than its place needs."""
    if depth == 0 or source.random() < 0.15:
        return source.choice(LEAVES)
    level, needs, *texts = source.choice(FORMS)
    for mark, need in zip("@#", needs, strict=False):
        operands = printed(source, depth - 1, need)
        texts = [text.replace(mark, operand) for text, operand in zip(texts, operands, strict=True)]
    return [text if level >= least else f"({text})" for text in texts]


@pytest.mark.parametrize("syntax", SYNTAXES[1:])
def test_random_expressions_printed_in_each_syntax_read_back_equal(syntax):
    ends = {"latex": r" \ne 7", "matlab": " ~= 7;", "python": " != 7**1", "unicode": " ≠ 7"}
    for seed in range(60):
        texts = dict(zip(SYNTAXES, printed(random.Random(seed), 4), strict=True))
        # With x standing alone in a condition, x(1 + y) is a product.
        own = WrittenStep(texts["text"] + " != 7", "x real").readings[0].claims[0].left
        text = texts[syntax].replace("§", "@") + ends[syntax]
        reading = WrittenStep(text, "x real").readings[0]
        spellings = {symbol("ρ"): symbol("rho"), symbol("Kₐ"): symbol("K_a")}
        assert flattened(plugged(reading.claims[0].left, spellings)) == flattened(own), text


def flattened(term):
    """The same whichever way a product is bracketed."""
    if term.op == "mul":
        parts = [flattened(each) for each in term.args]
        return ("mul", *(inner for each in parts for inner in (each[1:] if each[0] == "mul" else [each])))
    return (term.op, term.value, *map(flattened, term.args))
