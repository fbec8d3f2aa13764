"""The functions of MATLAB, NumPy, SciPy and mathematical writing, each under its own convention."""

import re
from collections.abc import Callable
from typing import NamedTuple

from rabound_exact.proofs.checker.algebra.nodes import Term, node
from rabound_exact.proofs.checker.functions import FUNCTIONS, over
from rabound_exact.proofs.checker.reading.tokens import by_spelling

_ALIASES = {
    "Abs": "abs fabs absolute",
    "Min": "min minimum fmin",
    "Max": "max maximum fmax",
    "loggamma": "lgamma gammaln",
    "ceiling": "ceil",
    "log2": "log_2",
    "log10": "log_10",
    "sign": "sgn",
    "Heaviside": "heaviside",
    "asin": "arcsin",
    "acos": "arccos",
    "atan": "arctan",
    "asinh": "arcsinh arsinh",
    "acosh": "arccosh arcosh",
    "atanh": "arctanh artanh",
    "Q": "qfunc",
    "Qinv": "qfuncinv",
    "Phi": "ndtr Φ",
    "phi": "φ ϕ",
    "Ei": "expi ei",
    "binomial": "binom",
    "polygamma": "psi",
    "entropy2": "h_2 H_2 h2 H2",
    "divergence2": "d_2 D_2",
}
BUILT_IN: dict[str, Callable[..., Term]] = {
    **{
        name: each
        for name, each in FUNCTIONS.items()
        if name not in ("re", "im", "conjugate", "UnevaluatedExpr")
    },
    **{alias: FUNCTIONS[name] for alias, name in by_spelling(_ALIASES).items()},
    "ln": lambda z: node("log", z),
    "Rational": over,
}

# Arguments called n or k count something. The keyword arguments are the libraries' own.
_DEFINITIONS = """
log1p(x) = log(1 + x)
expm1(x) = exp(x) - 1
exp2 pow2(x) = 2^x
root nthroot(x, m) = x^(1/m)
cbrt(x) = x^(1/3)
square(x) = x^2
reciprocal(x) = 1/x
pow power float_power(x, y) = x^y
Fraction divide(x, y) = x/y
hypot(x, y) = sqrt(x^2 + y^2)
float double sym vpa mpf array(x) = x
reallog(x) = log(x)
realsqrt(x) = sqrt(x)
mod(x, y) = x - y*floor(x/y)
cot(x) = cos(x)/sin(x)
sec(x) = 1/cos(x)
csc(x) = 1/sin(x)
logaddexp(x, y) = log(exp(x) + exp(y))
expit(x) = 1/(1 + exp(-x))
logit(p) = log(p/(1 - p))
entr(x) = -xlogy(x, x)
rel_entr(x, y) = xlogy(x, x/y)
kl_div(x, y) = xlogy(x, x/y) - x + y
xlog1py(x, y) = xlogy(x, 1 + y)
db2pow(x) = 10^(x/10)
pow2db(x) = 10*log10(x)
db2mag(x) = 10^(x/20)
mag2db(x) = 20*log10(x)
nchoosek comb C(n, k) = binomial(n, k)
math.factorial(n) = n!
perm(n, k) = binomial(n, k)*k!
Γ Gamma(x) = gamma(x)
Γ Gamma(a, x) = uppergamma(a, x)
igamma(a, x) = uppergamma(a, x)
γ(a, x) = lowergamma(a, x)
B Beta β(a, b) = beta(a, b)
betaln(a, b) = log(beta(a, b))
ζ(s) = zeta(s)
psi ψ(x) = digamma(x)
expint exp1 E_1(x) = uppergamma(0, x)
expn(m, x) = expint(m, x)
erfcx(x) = exp(x^2)*erfc(x)
gammaincc(a, x) = uppergamma(a, x)/gamma(a)
log_ndtr norm.logcdf(x) = log(Phi(x))
norm.logsf(x) = log(Q(x))
norm.logpdf(x) = log(phi(x))
normcdf norm.cdf(x) = Phi(x)
normpdf norm.pdf(x) = phi(x)
norm.sf(x) = Q(x)
norm.isf(q) = Qinv(q)
norminv ndtri norm.ppf(q) = -Qinv(q)
normcdf norm.cdf(x, loc=0, scale=1) = Phi((x - loc)/scale)
normpdf norm.pdf(x, loc=0, scale=1) = phi((x - loc)/scale)/scale
norm.sf(x, loc=0, scale=1) = Q((x - loc)/scale)
norm.isf(q, loc=0, scale=1) = loc + scale*Qinv(q)
norminv norm.ppf(q, loc=0, scale=1) = loc - scale*Qinv(q)
chi2cdf chi2.cdf(x, df) = lowergamma(df/2, x/2)/gamma(df/2)
chi2.sf(x, df) = uppergamma(df/2, x/2)/gamma(df/2)
chi2pdf chi2.pdf(x, df) = x^(df/2 - 1)*exp(-x/2)/(2^(df/2)*gamma(df/2))
gamcdf(x, a, b=1) = lowergamma(a, x/b)/gamma(a)
gampdf(x, a, b=1) = x^(a - 1)*exp(-x/b)/(b^a*gamma(a))
gamma.cdf(x, a, loc=0, scale=1) = lowergamma(a, (x - loc)/scale)/gamma(a)
gamma.sf(x, a, loc=0, scale=1) = uppergamma(a, (x - loc)/scale)/gamma(a)
gamma.pdf(x, a, loc=0, scale=1) = gampdf(x - loc, a, scale)
expcdf(x, mu=1) = 1 - exp(-max(x, 0)/mu)
expon.cdf(x, loc=0, scale=1) = expcdf(x - loc, scale)
expon.sf(x, loc=0, scale=1) = 1 - expcdf(x - loc, scale)
poisspdf poisson.pmf(k, mu) = exp(-mu)*mu^k/k!
poisscdf poisson.cdf(k, mu) = Sum(poisspdf(j, mu), (j, 0, k))
poisson.sf(k, mu) = 1 - poisscdf(k, mu)
binopdf binom.pmf(k, n, p) = binomial(n, k)*p^k*(1 - p)^(n - k)
binocdf binom.cdf(k, n, p) = Sum(binopdf(j, n, p), (j, 0, k))
binom.sf(k, n, p) = 1 - binocdf(k, n, p)
"""
# MATLAB's, with 'upper' as the last argument.
UPPER_TAILS = {"normcdf": "norm.sf", "chi2cdf": "chi2.sf", "poisscdf": "poisson.sf", "binocdf": "binom.sf"}
INVERSES = {"Q": "Qinv", "Phi": "ndtri", "Φ": "ndtri", "erf": "erfinv", "erfc": "erfcinv"} | {
    name: f"a{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")
}
# In bits or in nats.
ENTROPIES = ("h", "H", "h_b", "H_b")
DIVERGENCES = ("d", "D", "d_KL", "D_KL", "KL", "kl")
# These letters are as often unknowns, or an author's own functions.
LETTER_FUNCTIONS = (*ENTROPIES, *DIVERGENCES, *"QBCΦφϕΓγβζψ", "E_1", "h_2", "H_2", "h2", "H2", "d_2", "D_2")


class Entry(NamedTuple):
    # Each with its default, or with no text.
    parameters: dict[str, str]
    body: str


def _entries() -> dict[str, list[Entry]]:
    found: dict[str, list[Entry]] = {}
    for names, parameters, body in re.findall(r"(?m)^(.*?)\((.*?)\) = (.*)$", _DEFINITIONS):
        entry = Entry(dict(each.partition("=")[::2] for each in parameters.split(", ")), body)
        for name in names.split():
            found.setdefault(name, []).append(entry)
    return found


DEFINED = _entries()
NAMES = frozenset({*BUILT_IN, *DEFINED, *ENTROPIES, *DIVERGENCES, "gammainc", "diff", r"\log"})
# An equation in one of these defines nothing.
STANDARD = NAMES - {*LETTER_FUNCTIONS}
