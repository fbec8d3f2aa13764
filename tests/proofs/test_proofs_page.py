"""The scalar steps of the proofs, as the pages typeset them, are proved by the step checker."""

from pathlib import Path

import pytest

from rabound_exact.proofs import PROVED, REFUTED, WrittenStep

FOLDER = Path(__file__).parents[2] / "docs" / "mathematics"
PAGES = " ".join(
    " ".join((FOLDER / name).read_text(encoding="utf-8").split()) for name in ("proofs.md", "method.md")
)

# Each step, its conditions, and a change that makes it false.
STEPS = [
    (r"\frac{d}{dr} \frac{r \ln r}{r - 1} = \frac{r - 1 - \ln r}{(r - 1)^2} \ge 0", "r > 1", ("^2", "^3")),
    (
        r"\frac{d}{dr} \frac{r \ln r}{r - 1} = \frac{r - 1 - \ln r}{(r - 1)^2} \ge 0",
        "0 < r < 1",
        ("ge", "le"),
    ),
    (r"\min(1, x) \le x^\rho", r"x > 0, 0 < \rho \le 1", (r"\min", r"\max")),
    (
        r"\frac{d}{a} - \frac{d (d - 1)}{a (a - 1)} = \frac{d (a - d)}{a (a - 1)}",
        r"a \ge 2, 0 \le d \le a",
        ("a - d", "a + d"),
    ),
    (
        r"1 - B \left( \alpha^2 - 1 + \frac{A (1 - \alpha \beta)^2}{D_1} \right) = \frac{D_2}{D_1}",
        r"A \ge 0, B \ge 0, 0 \le \alpha \le 1, 0 \le \beta \le 1, D_1 = 1 + A (1 - \beta^2), "
        r"D_2 = D_1 + B (1 - \alpha^2) - A B (\alpha - \beta)^2",
        ("1 - B", "1 + B"),
    ),
    (
        r"\frac{d}{dx} \frac{1 + K_a x}{1 + K x} = \frac{K_a - K}{(1 + K x)^2}",
        r"x > 0, K \ge 0, K_a \ge 0",
        ("K_a - K", "K - K_a"),
    ),
    (r"\ln (1 + g) \sqrt{1 + g} \le g", "g > 0", (r"\sqrt{1 + g}", "(1 + g)")),
    (
        r"-\ln \left( 1 - \frac{\eta^2}{9} \right) - \frac{\eta^2}{3} \le -\frac{\eta^2}{5}",
        r"0 < \eta \le 1",
        ("{5}", "{4}"),
    ),
    (
        r"\frac{H}{K} \left( 1 - \frac{K}{\ell} \right) = \frac{H}{K} - \frac{H}{\ell} "
        r"\le 1 - \frac{H}{\ell}",
        r"0 \le H \le K, 1 \le K < \ell",
        (r"\le 1", r"\ge 1"),
    ),
    (
        r"\frac{F}{K_a - D + F} \le \frac{\max(D, F)}{K_a}",
        r"K_a \ge 1, 0 \le D \le K_a, F > 0",
        (r"\max", r"\min"),
    ),
    (r"\ln \cosh x \le x^2/2", r"x \in \mathbb{R}", ("/2", "/3")),
    (
        r"\ln (e^x + e^y) \ge w (x - \ln w) + (1 - w) (y - \ln (1 - w))",
        r"0 < w < 1, x \in \mathbb{R}, y \in \mathbb{R}",
        (r"\ge", r"\le"),
    ),
    (r"Q(y) \le e^{c^2/2 - cy}", r"c \ge 0, y \in \mathbb{R}", ("/2", "/9")),
    (r"\sin y \ge 2y / \pi", r"0 \le y \le \pi/2", ("2y", "3y")),
]


@pytest.mark.parametrize(("step", "where", "change"), STEPS)
def test_a_step_of_the_proofs_is_proved_and_its_neighbour_refuted(step, where, change):
    assert step in PAGES
    assert WrittenStep(step, where).check().status == PROVED
    assert WrittenStep(step.replace(*change), where).check().status == REFUTED
