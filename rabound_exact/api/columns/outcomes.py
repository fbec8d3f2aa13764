"""Targets and results, which share their names; and the marks of a file about another bound."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from rabound_exact.api.columns.measures import power_in
from rabound_exact.api.columns.names import (
    ACHIEVABLE,
    ANTENNAS,
    DECODER_OF,
    LAW,
    OTHER_BOUNDS,
    TARGET_OF,
    Meaning,
    bound_named,
    is_vague,
    names_a_bound,
    simulated_error,
)
from rabound_exact.api.columns.survey import Column, Survey, map_option, question
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.model.power import POWER_AXES
from rabound_exact.bounds.model.spellings import TARGETS, VARIANCES
from rabound_exact.errors import InputError
from rabound_exact.exact import exact_text, parse_exact
from rabound_exact.tables.keys import key_of
from rabound_exact.tables.numbers import approximate, has_few_digits, is_number, look_computed
from rabound_exact.tables.table import Row, quoted
from rabound_exact.tables.units import Unit

# The results that a target of each kind may stand beside.
_MD, _FA = {"eps_md", "slot_md", "frame_md"}, {"eps_fa", "slot_fa", "frame_fa"}
_ANSWERS = {"target": {"pupe", *_MD, *_FA}, "target_md": _MD, "target_fa": _FA}
_RESULT_NAME = re.compile(
    r"eps|err|pupe|prob|bound|floor|result|rcu|converse|achiev|eb.?n[0o].*(conv|bound|sim|[lu]b)"
    r"|(?<![a-z])(p?md|p?fa|pe|[bf]er|bler)(?![a-z])|^p_|^value"
)
BOOKKEEPING = re.compile(r"time|sec|elapsed|seed|index|iter|trial|unnamed|^(i|id|row|run)$", re.IGNORECASE)
_SAMPLE = 200


def refuse_other_bounds(survey: Survey) -> None:
    columns = {column.name: column for column in survey.open}
    for name in (*columns, *survey.left_out):
        for what, pattern in OTHER_BOUNDS.items():
            if not pattern.fullmatch(key_of(name)):
                continue
            if pattern is ANTENNAS and name in columns and set(survey.numbers(columns[name])) == {1}:
                continue
            raise InputError(
                f"{quoted(name)} marks another bound than these: it is {what}. "
                f"To judge the file all the same, say {map_option(name, 'ignore')}"
            )


def settle_law(survey: Survey) -> None:
    """The authors' files name the law of the users beside its mean."""
    for column in survey.open:
        if not LAW.fullmatch(key_of(column.name)) and column.ours != "activity":
            continue
        laws = {str(cell).lower() for cell in survey.cells(column) if not is_number(cell)}
        if column.ours == "activity":
            if laws == {"poisson"} and survey.source_of(["mean"]):
                column.read_as(None, "mean implies Poisson")
        elif laws and all(":" in law for law in laws) and not survey.giving(["activity"]):
            column.read_as("activity", "the law of the active users")
        elif laws == {"poisson"}:
            column.why = "mean implies Poisson"
        elif (others := laws - {"poisson"}) and survey.giving(["mean"]):
            raise InputError(
                f"column {quoted(column.name)} says {quoted(min(others))}, but a mean stands for a Poisson "
                f"law: give --activity, with {map_option(survey.giving(['mean'])[0].name, 'ignore')}"
            )


def drop_namesakes(survey: Survey) -> None:
    """Numbers under rate or dt are not the conventions of those names, and words under error no result."""
    for column in survey.columns:
        if column.ours in PARAMETERS and PARAMETERS[column.ours].choices:
            if (cells := set(survey.cells(column))) and all(map(is_number, cells)):
                column.read_as(None, "it holds numbers, unlike the convention of that name")
            elif (
                column.ours == "codebook"
                and not column.is_mapped
                and not _names(cells, *PARAMETERS["codebook"].choices)
            ):
                column.read_as(None, "it names none of the bounds' codebooks")
        elif column.ours == "threshold" and not column.is_mapped and not has_decoder_of(survey, "threshold"):
            column.read_as(None, "only --decoder tin has a threshold")
        elif column.name == "R" and not all(value.is_integer() for value in survey.numbers(column)):
            column.read_as(None, "its values are not whole, so it is no radius")
        elif is_vague(column.name) and not column.is_mapped:
            rivals = [other for other in survey.columns if other.is_result and not _is_doubtful(other)]
            if rivals or not survey.numbers(column):
                column.read_as(None, "")
        elif column.ours == "pupe" and _is_doubtful(column) and _is_about_terms(survey):
            column.read_as(None, "nothing gives the Eb/N0 that an error would need")


def _names(cells: Iterable[object], *words: str) -> bool:
    return any(str(cell).lower().replace("ized", "ised") in words for cell in cells)


def has_decoder_of(survey: Survey, parameter: str) -> bool:
    cells = {cell for column in survey.giving(["decoder"]) for cell in survey.cells(column)}
    return _names([*cells, survey.flags.get("decoder")], DECODER_OF[parameter])


def _is_about_terms(survey: Survey) -> bool:
    """Whether it has terms or floors, and no power at which an error could be evaluated."""
    has_terms = any(column.is_result and column.ours not in TARGET_OF for column in survey.columns)
    return has_terms and not survey.source_of([*POWER_AXES, "power_fraction"])


def _is_doubtful(column: Column) -> bool:
    """Whether the field uses the name for targets as much as for results."""
    if column.is_mapped or column.meaning is None or column.meaning.scale != "linear":
        return False
    key = column.stem.lower()
    return column.ours in TARGET_OF and bool(re.fullmatch(r"epsilon(md|fa)?|eps|pe|.*(?<!user)err.*", key))


def _could_be_targets(values: list[float]) -> bool:
    return bool(values) and all(0 < value < 1 and has_few_digits(value, 2) for value in set(values))


def _are_a_curves_targets(survey: Survey, columns: list[Column]) -> bool:
    """Whatever its name, no computed error is the same round number at other users and another Eb/N0."""
    if sorted(str(column.ours) for column in columns) not in (["pupe"], ["eps_fa", "eps_md"]):
        return False
    users = survey.giving(["ka", "mean"]) or [*filter(None, [survey.lettered("K")])]
    powers = survey.giving(POWER_AXES)
    has_more = any(column.is_result and column not in columns for column in survey.columns)
    if has_more or not (users and powers) or survey.giving([*TARGETS, *VARIANCES]):
        return False
    return (
        not survey.names.quantities
        and all(
            _could_be_targets(values) and min(Counter(values).values()) > 1
            for values in map(survey.numbers, columns)
        )
        and all(len(set(survey.cells(column))) > 1 for column in (users[0], powers[0]))
    )


def settle_targets(survey: Survey) -> None:
    candidates = [column for column in survey.open if column.meaning in [*map(Meaning, TARGET_OF)]]
    if _are_a_curves_targets(survey, candidates):
        for column in candidates:
            column.read_as(
                TARGET_OF[str(column.ours)],
                "a target, since it is round and repeats as Eb/N0 follows the users",
            )
        return
    doubtful = [column for column in candidates if _is_doubtful(column)]
    values = {column.index: survey.numbers(column) for column in candidates}
    # eps_MD and PUPE are results, unless they are round and the result is there under another name.
    for column in candidates:
        has_twin = any(other.meaning == column.meaning for other in survey.columns if other is not column)
        is_target_name = column.spelling is not None and column not in doubtful
        if (
            is_target_name
            and _could_be_targets(values[column.index])
            and (has_twin or survey.names.seeks_ebn0)
        ):
            doubtful.append(column)
    doubtful.sort(key=lambda column: _could_be_targets(values[column.index]))
    for column in list(doubtful):
        others = [other for other in doubtful if other is not column]
        settled = [other for other in survey.columns if other.is_result and other not in doubtful]
        _settle(survey, column, values[column.index], settled, [values[other.index] for other in others])
        if column.is_result:
            doubtful.remove(column)


def _settle(
    survey: Survey, column: Column, values: list[float], results: list[Column], others: list[list[float]]
) -> None:
    result = str(column.ours)
    target, is_round = TARGET_OF[result], _could_be_targets(values)
    answers = [other for other in results if other.ours in _ANSWERS[target]]
    targets = survey.giving({target, "target"}, but=column)
    # Targets repeat or are very round. Results that were printed with two digits are neither.
    is_typed = len(set(values)) < max(len(values), 2) or all(has_few_digits(v, 1) for v in values)
    if answers and is_round and is_typed and column.name != answers[0].name:
        column.read_as(target, f"a target, since {quoted(answers[0].name)} is the result")
    elif answers and (is_round or any(other.ours == result for other in answers)):
        raise question(
            column, f"may be a target, or a second result beside {quoted(answers[0].name)}", target, "ignore"
        )
    elif targets:
        column.why = f"a result, since {quoted(targets[0].name)} is the target"
    elif not is_round:
        if len(values) > 2 and len(set(values)) == 1 and 0 < values[0] < 1 and survey.giving(POWER_AXES):
            raise question(
                column, "is the same in every row, so it may be a target or a result", target, result
            )
        column.why = "a result, since its values are not round like a target's"
    else:
        _settle_round(survey, column, values, results, others)


def _settle_round(
    survey: Survey, column: Column, values: list[float], results: list[Column], others: list[list[float]]
) -> None:
    """Round values, with no target and no result of their own kind beside them."""
    result = str(column.ours)
    target = TARGET_OF[result]
    errors = [other for other in results if other.ours in _ANSWERS["target"]]
    if survey.names.seeks_ebn0:
        column.read_as(target, "a target, since its values are round")
    elif not survey.giving(POWER_AXES):
        column.why = "a result, since the table has no Eb/N0 that a target would require"
    elif survey.repeats_flag(column, target, "target"):
        column.read_as(target, "a target, since it equals the one given")
    elif _only_power_varies(survey):
        column.why = "a result, since one target would not require several Eb/N0"
    elif errors and not others and not survey.giving(TARGETS):
        raise question(column, f"may be a target, or a result like {quoted(errors[0].name)}", target, result)
    elif min(Counter(values).values()) > 1 or values in others:
        column.read_as(target, "a target, since its values are round and repeat")
    else:
        raise question(
            column, "may be the target that Eb/N0 meets, or the error at that Eb/N0", target, result
        )


def _only_power_varies(survey: Survey) -> bool:
    varying = {column.ours for column in survey.columns if len(set(survey.cells(column))) > 1}
    return bool(varying & {*POWER_AXES}) and varying <= {*POWER_AXES, *VARIANCES}


def doubt_curves(survey: Survey) -> None:
    """Errors under an unknown name must not turn their table into a curve, which would pass without them."""
    powers = survey.giving(POWER_AXES)
    if not survey.is_curve or not powers or powers[0].is_mapped:
        return
    columns = {column.name: column for column in survey.open if column.meaning is None}
    for name in (*columns, *survey.left_out):
        if not has_result_name(name) or re.search("ebn[0o]|tol|floor|converse", key_of(name)):
            continue
        values = set(survey.numbers(columns[name])) if name in columns else set()
        is_computed = len(values) > 1 or name in survey.table.left_out_probabilities
        has_variance = survey.giving(VARIANCES)
        if all(0 <= value <= 1 for value in values) and (is_computed or has_variance):
            raise InputError(
                f"{quoted(name)} may be the error at each Eb/N0: name it, as in {map_option(name, 'pupe')} "
                f"or {map_option(name, 'eps_md')}, or say {map_option(name, 'ignore')} to judge the Eb/N0"
            )


def settle_bounds(survey: Survey) -> None:
    """Beside a target, a column that is named after a bound is the Eb/N0 that this bound requires."""
    named = [column for column in survey.open if names_a_bound(column.name)]
    has_errors = any(column.is_result and column not in named for column in survey.columns)
    if has_errors or survey.names.quantities or not survey.source_of(TARGETS):
        return
    has_power = (
        any(column not in named for column in survey.giving(POWER_AXES)) or survey.flags.keys() & POWER_AXES
    )
    for column in named:
        says_so = column.unit is Unit.DECIBELS or re.search("ebn[0o]", key_of(column.name))
        if not survey.numbers(column):
            continue
        if has_power and not says_so and all(0 <= value <= 1 for value in survey.numbers(column)):
            if column.is_result:
                doubt = "may be an error probability, or an Eb/N0 (then write dB in its name)"
                raise question(column, doubt, str(column.ours), "ignore")
            continue
        column.meaning, column.spelling = Meaning("ebn0_db"), power_in(column.unit, "ebn0_db")
    # A title or a sheet's name counts if it says nothing but the bound.
    titled = {bound_named(remark) for remark in survey.table.preamble if names_a_bound(remark)}
    for column in survey.giving(POWER_AXES):
        label = survey.table.label if column.index <= 1 else ""
        column.bound = bound_named(column.name) or bound_named(label)
        if column.bound is None and len(titled) > 1:
            raise InputError("its headings name several bounds; keep one in a file, or give each a column")
        column.bound = column.bound or next(iter(titled), None)
        if column.bound not in (None, ACHIEVABLE):
            column.why = "the Eb/N0 that a converse needs, as its name says"


def settle_frontier(survey: Survey) -> None:
    """Under the legend of the converse, a curve of MD against FA is the line on which their sum is least."""
    errors = [column for column in survey.open if column.meaning in (Meaning("eps_md"), Meaning("eps_fa"))]
    is_converse = names_a_bound(survey.table.label) and bound_named(survey.table.label) == "best"
    if len(errors) != 2 or not is_converse or survey.source_of(["ka", "known_ka"]):
        return
    md, fa = (column.index for column in errors)

    def summed(row: Row) -> Row:
        total = parse_exact(row.cells[md], "MD") + parse_exact(row.cells[fa], "FA")
        return row._replace(cells=(*row.cells[:md], exact_text(total), *row.cells[md + 1 :]))

    survey.table = replace(survey.table, rows=tuple(map(summed, survey.table.rows)))
    errors[0].read_as("converse", f"with {quoted(errors[1].name)} added, since the converse bounds their sum")
    errors[1].read_as(None, "it is part of that sum")
    errors[1].is_mapped = True


def refuse_simulations(survey: Survey) -> None:
    """A scheme's simulated errors are no values of a bound."""
    simulated = [column for column in survey.open if column.meaning is None and simulated_error(column.name)]
    if (
        simulated
        and not survey.quantities
        and not any(column.is_mapped for column in survey.giving(POWER_AXES))
    ):
        name = simulated[0].name
        raise InputError(
            f"{quoted(name)} holds simulated errors, which are no bound's values: rabound compare gives "
            f"their gap to the bounds. If they are a bound's, say "
            f"{map_option(name, str(simulated_error(name)))}"
        )


def looks_like_result(survey: Survey, column: Column) -> bool:
    """Whether an ignored column may hold values that the user expects to be judged."""
    cells = [row.cells[column.index] for row in survey.table.rows[:_SAMPLE]]
    if not any(map(is_number, cells)):
        return False
    if has_result_name(column.name) or column.spelling is not None:
        return has_result_name(column.name)
    values = set(map(approximate, filter(is_number, cells)))
    # Decibels have no telling range, so whatever follows the users may be another curve.
    is_curve = survey.is_curve and (len(values) > 1 or bool(re.search("ebn[0o]", key_of(column.name))))
    return (is_curve or look_computed(cells)) and not BOOKKEEPING.search(column.name)


def has_result_name(name: str) -> bool:
    return bool(_RESULT_NAME.search(name.lower())) and not LAW.fullmatch(key_of(name))
