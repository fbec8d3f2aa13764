"""What a result proves, as a LaTeX sentence for a paper, and the BibTeX of the bounds that it used."""

from collections.abc import Iterable, Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from itertools import takewhile
from typing import Any, Protocol

from rabound_exact.api.details import Bracket, End, Search, UnderFloor, ValueDetails
from rabound_exact.api.latex import escaped, latex_number
from rabound_exact.arithmetic import Enclosure
from rabound_exact.bounds.analyses.declaration import Conventions
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.standing import Standing
from rabound_exact.exact import exact_text
from rabound_exact.version import VERSION

POLYANSKIY, NGO, SOFTWARE = "polyanskiy2017perspective", "ngo2021massive", "rabound-exact"
_ENTRIES = {
    POLYANSKIY: """@inproceedings{polyanskiy2017perspective,
  author    = {Yury Polyanskiy},
  title     = {A perspective on massive random-access},
  booktitle = {Proc. IEEE Int. Symp. Inf. Theory (ISIT)},
  year      = {2017},
  pages     = {2523--2527},
  doi       = {10.1109/ISIT.2017.8006984}
}""",
    NGO: """@inproceedings{ngo2021massive,
  author    = {Khac-Hoang Ngo and Alejandro Lancho and Giuseppe Durisi and Alexandre {Graell i Amat}},
  title     = {Massive Uncoordinated Access With Random User Activity},
  booktitle = {Proc. IEEE Int. Symp. Inf. Theory (ISIT)},
  year      = {2021},
  pages     = {3014--3019},
  note      = {arXiv:2103.09721}
}""",
    SOFTWARE: """@misc{rabound-exact,
  author = {{The rabound-exact contributors}},
  title  = {{rabound-exact}: certified bounds for unsourced random access},
  year   = {2026},
  note   = {Software, version VERSION. Not peer-reviewed}
}""".replace("VERSION", VERSION),
}
# Off their defaults, these make a bound this project's own.
_OWN_CONVENTIONS = ("codebook", "decoder", "inclusion", "sum_rule")
_ERRORS = (("pupe",), ("eps_md", "eps_fa"), ("frame_md", "frame_fa"))
_CONVERSES = ("converse", "converse_single_user", "converse_fano")
_POWERS = {"ebn0_db": "$E_b/N_0 = {}$~dB", "snr_db": "an SNR of ${}$~dB", "snr": "an SNR of ${}$"}
_LEAST_ERROR = 1e-290
METHOD = rf"computed in interval arithmetic and rounded to the safe side~\cite{{{SOFTWARE}}}"


class Stated(Protocol):
    """A result, as far as its sentence needs it."""

    @property
    def inputs(self) -> dict[str, Any]: ...
    @property
    def values(self) -> dict[str, Enclosure]: ...
    @property
    def search(self) -> Search | None: ...
    def about(self, name: str) -> ValueDetails: ...
    def to_latex(self) -> str: ...


def _rounded(value: Fraction, digits: int, rounding: str) -> Fraction:
    return Fraction(Context(digits, rounding).divide(value.numerator, value.denominator))


def short_upper(error: Enclosure) -> Fraction:
    """A number of four digits that the error does not exceed."""
    return _rounded(Fraction(max(error.float_ends()[1], _LEAST_ERROR)), 4, ROUND_CEILING)


def short_lower(error: Enclosure) -> Fraction:
    """A number of four digits that the error is not under."""
    lower = error.float_ends()[0]
    return _rounded(Fraction(lower if lower > _LEAST_ERROR else 0), 4, ROUND_FLOOR)


def _error_names(result: Stated) -> tuple[str, ...]:
    return next((names for names in _ERRORS if set(names) <= result.values.keys()), ())


def converse_name(result: Stated) -> str | None:
    return next((name for name in _CONVERSES if name in result.values), None)


def is_known(inputs: Mapping[str, Any]) -> bool:
    return "ka" in inputs or bool(inputs.get("known_ka"))


def _targets(inputs: Mapping[str, Any]) -> list[Fraction]:
    """The target for MD and then that for FA, as far as they are stated."""
    stated = (inputs.get(name, inputs.get("target")) for name in ("target_md", "target_fa"))
    return [PARAMETERS["target"].parse(each) for each in takewhile(lambda each: each is not None, stated)]


def as_typed(value: Fraction) -> Fraction:
    """The decimal that was typed for a double: 1/20 for 0.05. Any other number stays as it is."""
    return Fraction(repr(float(value))) if Fraction(float(value)) == value else value


def proved_targets(result: Stated) -> list[Fraction]:
    """Targets that a bound is proved to meet, or a converse to exclude, as typed if that is proved too."""
    converse, names = converse_name(result), _error_names(result)
    stated = _targets(result.inputs)
    if names == ("pupe",):
        # Its two errors are equal.
        stated = sorted(stated)[:1]
    elif converse is not None and is_known(result.inputs):
        # A condition on the lists takes the place of FA.
        stated = stated[:1]
    elif len(stated) < 2 or not (names or converse):
        return []
    for targets in [as_typed(each) for each in stated], stated:
        if converse is not None:
            is_proved = Enclosure.of(sum(targets)).is_below(result.values[converse])
        else:
            errors = [result.values[name] for name in names]
            pairs = zip(errors, targets, strict=False)
            is_proved = all(error.upper <= Enclosure.of(target).lower for error, target in pairs)
        if is_proved:
            return targets
    return []


def setting_words(inputs: Mapping[str, Any]) -> str:
    """The channel and the users, as far as `inputs` has them."""
    parts = [f"messages of $k = {inputs['k']}$ bits"] if "k" in inputs else []
    if "n" in inputs:
        parts.append(f"$n = {inputs['n']}$ {'real' if inputs.get('real') else 'complex'} channel uses")
    told = "known" if is_known(inputs) else "unknown"
    if "ka" in inputs:
        parts.append(f"$K_a = {inputs['ka']}$ active {'user' if inputs['ka'] == 1 else 'users'}")
    elif "mean" in inputs:
        parts.append(f"a Poisson number of active users of mean ${inputs['mean']}$, {told} to the receiver")
    elif "activity" in inputs:
        law = escaped(str(inputs["activity"]))
        parts.append(rf"a number of active users of law \texttt{{{law}}}, {told} to the receiver")
    listed = " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
    return f"On the Gaussian multiple-access channel with {listed}".removesuffix(" with ")


def error_words(limits: Iterable[Fraction], relation: str = "at most") -> str:
    """One limit is for the per-user error, and two are for MD and FA."""
    first, *others = (f"${latex_number(exact_text(limit))}$" for limit in limits)
    if not others:
        return f"a per-user error probability of {relation} {first}"
    if others == [first]:
        return f"misdetection and false-alarm probabilities of {relation} {first}"
    return f"misdetection and false-alarm probabilities of {relation} {first} and {others[0]}"


def _own_words(inputs: Mapping[str, Any]) -> str:
    """How a bound differs from the published one."""
    own = [
        f"{inputs[name]} {name.replace('_', ' ')}".replace("tin decoder", "interference treated as noise")
        for name in _OWN_CONVENTIONS
        if inputs.get(name, default := getattr(Conventions, name)) != default
    ]
    if inputs.get("xi_rule") == "exact":
        own.append(r"exact $\xi$")
    if "slots" in inputs:
        own.append(f"frames of {inputs['slots']} slots")
    return ", ".join(own)


def _cited_key(result: Stated) -> str:
    if converse_name(result) is not None:
        return SOFTWARE
    return POLYANSKIY if is_known(result.inputs) or "pupe" in result.values else NGO


def source_of(first: Stated, *others: Stated) -> str:
    """The bound behind a result, or behind the points of a curve, in words."""
    if (converse := converse_name(first)) is not None:
        form = {"converse_single_user": "single-user ", "converse_fano": "Fano "}.get(converse, "")
        return rf"the {form}converse as proved in~\cite{{{SOFTWARE}}} (not peer-reviewed)"
    usual = rf"the random-coding bound of~\cite{{{_cited_key(first)}}}"
    variants = dict.fromkeys(_own_words(result.inputs) for result in (first, *others))
    if any(variants):
        variant = f"a variant of {usual} ({'; or '.join(each or 'as published' for each in variants)})"
        return rf"{variant} that is proved in~\cite{{{SOFTWARE}}} and not peer-reviewed"
    return f"{usual} without its $q$ terms" if first.inputs.get("dt") == "none" else usual


def standing_of(*results: Stated) -> Standing | None:
    """The weakest standing among their errors. None if they have no errors that would promise a code."""
    standings = {result.about(name).standing for result in results for name in _error_names(result)}
    weakest_first = (None, Standing.NOT_A_BOUND, Standing.OPEN_STEP, Standing.COMPLETE)
    return next((each for each in weakest_first if each in standings), None)


def achievability_words(source: str, standing: Standing | None, errors: str, *, known: bool) -> str:
    if standing is Standing.COMPLETE:
        code = "a code" if known else "a code with common randomness"
        return f"there is {code} that has {errors}, by {source}"
    flaw = "has an open step in its proof" if standing is Standing.OPEN_STEP else "is no valid bound here"
    return f"the formula of {source}, which {flaw}, gives {errors}"


def converse_words(source: str, errors: str, *, known: bool) -> str:
    code = "no code whose list holds at most $K_a$ messages" if known else "no code"
    return f"{code} has {errors}, by {source}"


def _power_words(inputs: Mapping[str, Any], rounding: str) -> str | None:
    """A code for a lower power is one for a higher, so a long number may be rounded to that side."""
    for name, words in _POWERS.items():
        if name in inputs:
            power = _rounded(PARAMETERS[name].parse(inputs[name]), 7, rounding)
            return words.format(latex_number(exact_text(power), is_decibels=name != "snr"))
    return None


def _claim(result: Stated) -> str | None:
    """What it says of codes, if anything."""
    converse, standing, targets = converse_name(result), standing_of(result), proved_targets(result)
    power = _power_words(result.inputs, ROUND_FLOOR if converse else ROUND_CEILING)
    if power is None:
        return None
    if converse is not None and targets:
        excluded = converse_words(source_of(result), error_words(targets), known=is_known(result.inputs))
        return f"at {power} or less, {excluded}"
    if converse is not None or standing is None:
        return None
    # One code for two errors, or for a choice of slots, needs the common randomness.
    known = "pupe" in result.values
    limits = targets or [short_upper(result.values[name]) for name in _error_names(result)]
    return f"at {power} {achievability_words(source_of(result), standing, error_words(limits), known=known)}"


def sentence(result: Stated) -> str:
    if claim := _claim(result):
        return f"{setting_words(result.inputs)}, {claim}. The numbers were {METHOD}."
    values = ", ".join(result.to_latex().splitlines())
    if isinstance(result.search, UnderFloor):
        floor = f"the error floor of {source_of(result)} lies above the target"
        return f"{setting_words(result.inputs)}, {floor}. That excludes no code. It was {METHOD}."
    settings = [f"{name}={value}" for name, value in result.inputs.items() if name in PARAMETERS]
    caveat = "" if converse_name(result) else " These are values of formulas, and promise no code."
    return rf"At \texttt{{{escaped(' '.join(settings))}}}, {values}, as {METHOD}.{caveat}"


def bibtex(results: Iterable[Stated]) -> str:
    keys = {SOFTWARE, *map(_cited_key, results)}
    return "\n\n".join(entry for key, entry in _ENTRIES.items() if key in keys)


def target_text(result: Stated, name: str) -> str:
    """An input as `name=0.05` where that decimal is what was proved, and else with ≈ if it is a double's."""
    stated = PARAMETERS[name].parse(result.inputs[name])
    if (typed := as_typed(stated)) == stated:
        return f"{name}={result.inputs[name]}"
    search = result.search
    claims_a_miss = isinstance(search, Bracket) and search.lower is End.PROVED and search.converse is None
    is_proved = typed in proved_targets(result) and not (claims_a_miss and typed > stated)
    return f"{name}{'=' if is_proved else '≈'}{exact_text(typed)}"
