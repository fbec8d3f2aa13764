"""The outcome of a check, as JSON, as text with the worst rows first, and as an exit status."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from rabound_exact.api.columns import ColumnReading
from rabound_exact.api.columns.names import TARGET_OF
from rabound_exact.api.display import data_frame, html_view
from rabound_exact.bounds.model.conventions import reasons_for_no_bound
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.model.spellings import TARGETS, USERS, VARIANCES
from rabound_exact.crosscheck.judgements import (
    REQUIRED,
    Claim,
    Judgement,
    describe,
    severity,
    where,
)
from rabound_exact.crosscheck.printing import fitting_rtol, printing_limits
from rabound_exact.crosscheck.unread import Unread, advice
from rabound_exact.crosscheck.verdicts import Rules, Verdict
from rabound_exact.exact import exact_text
from rabound_exact.tables.numbers import approximate
from rabound_exact.tables.table import printable, quoted, rows_named

FORMAT = "rabound-check/1"
_MOST_SHOWN = 20


def html_report(
    headline: str, names: Sequence[str], rows: Sequence[Sequence[object]], footer: Sequence[str]
) -> str:
    def texts(cells: Sequence[object]) -> list[str]:
        return [printable(cell, 2000) for cell in cells]

    return html_view(printable(headline, 2000), map(texts, rows), texts(footer), texts(names))


def _placed(judgement: Judgement) -> str:
    return (f"row {judgement.claim.row}: " if judgement.claim.row else "") + describe(judgement)


def _row(judgement: Judgement) -> dict[str, Any]:
    claim, enclosure = judgement.claim, judgement.enclosure
    lower, upper = enclosure.decimal_ends(
        12 if claim.is_requirement else int(min(enclosure.digits, 3000)) + 3
    )
    row = {
        "row": claim.row,
        "quantity": claim.quantity,
        "value": "" if claim.value is None else str(claim.value),
        "lower": lower,
        "upper": upper,
        "verdict": judgement.verdict.value,
        "passes": judgement.passes,
    }
    extras = {
        "scale": None if claim.scale == "linear" else claim.scale,
        **judgement.chosen,
        "reason": judgement.reason,
    }
    return row | {name: extra for name, extra in extras.items() if extra is not None}


def _unsound_conventions(claims: Iterable[Claim]) -> list[str]:
    """A note for each convention in use that gives no valid bound."""
    names = {name for name, parameter in PARAMETERS.items() if parameter.choices}
    used = {(name, claim.parameters[name]) for claim in claims for name in names & claim.parameters.keys()}
    reasons = {
        each for name, text in used for each in reasons_for_no_bound({name: PARAMETERS[name].parse(text)})
    }
    return [f"this is not a valid bound: {reason}" for reason in sorted(reasons)]


def _advice_on_curves(failures: Sequence[Judgement], judgements: Sequence[Judgement]) -> list[str]:
    """Where to go with a curve that is not the bound's."""
    wrong = [each.claim for each in failures if each.verdict in (Verdict.ABOVE, Verdict.BELOW)]
    if not any(claim.is_requirement for claim in wrong):
        is_simulated = any(claim.quantity in TARGET_OF for claim in wrong) and len(wrong) == len(judgements)
        advice = "if these are a scheme's simulated errors, rabound compare gives their gap to the bounds"
        return [advice] if is_simulated else []
    flags = []
    for name in ("k", "n", "real", "ka", "mean", "known_ka", *TARGETS):
        stated = (each.claim.parameters.get(name) for each in judgements)
        values = list(dict.fromkeys(str(value) for value in stated if value is not None))
        if PARAMETERS[name].is_switch and values and PARAMETERS[name].parse(values[0]):
            flags.append(PARAMETERS[name].flag)
        elif values and not PARAMETERS[name].is_switch:
            flags.append(f"{PARAMETERS[name].flag} {','.join(values[: 30 if name in USERS else 1])}")
    return [
        "if this is a scheme's curve, rabound compare with this file gives its gap to the bounds",
        "if it is meant to be the bound, this gives the certified curve: "
        f"rabound compare {' '.join(flags)} --plot benchmark.tex",
    ]


@dataclass(frozen=True, repr=False)
class Report:
    """True only if it passed, which an empty one did not."""

    source: str
    rules: Rules
    judgements: list[Judgement]
    ignored: tuple[str, ...] = ()
    reading_notes: tuple[str, ...] = ()
    # How each column was read, for a table.
    columns: ColumnReading | None = field(default=None, compare=False)
    # The values of a long table that the time did not reach. They count as undecided.
    unreached: int = 0
    # The numbers of the rows that state no value.
    left_out: tuple[int, ...] = ()
    # The file's words that may change what its values mean. They stop a pass.
    unread: tuple[Unread, ...] = ()

    @cached_property
    def counts(self) -> dict[str, int]:
        found = Counter(judgement.verdict for judgement in self.judgements)
        found[Verdict.UNDECIDED] += self.unreached
        return {verdict.value: found[verdict] for verdict in Verdict}

    @cached_property
    def failures(self) -> list[Judgement]:
        """The worst first."""
        return sorted((each for each in self.judgements if not each.passes), key=severity, reverse=True)

    @cached_property
    def conflicting(self) -> list[int]:
        """The wrong values whose inputs, P' apart, are those of one that agrees: an input was not saved."""

        def setting(each: Judgement) -> tuple[str, str]:
            stated = each.claim.parameters.items()
            return each.claim.quantity, repr([item for item in stated if item[0] not in VARIANCES])

        sums = {at: each for at, each in enumerate(self.judgements) if each.claim.is_sum}
        right = {setting(each) for each in sums.values() if each.verdict is Verdict.AGREES}
        wrong = (at for at, each in sums.items() if each.verdict in (Verdict.ABOVE, Verdict.BELOW))
        return [at for at in wrong if setting(sums[at]) in right]

    @property
    def passed(self) -> bool:
        return bool(self.judgements) and not (self.failures or self.unreached or self.unread)

    def __bool__(self) -> bool:
        return self.passed

    @property
    def is_curve(self) -> bool:
        """Whether its values are required Eb/N0."""
        return bool(self.judgements) and self.judgements[0].claim.is_requirement

    @property
    def is_undecided(self) -> bool:
        """Whether it did not pass, and yet nothing is proved wrong."""
        return not self.passed and all(each.verdict is Verdict.UNDECIDED for each in self.failures)

    @cached_property
    def printing_limits(self) -> dict[int, float]:
        return printing_limits(self.judgements)

    @property
    def suggested_tolerance(self) -> str | None:
        """The rtol, or for a curve the atol_db, that fits the values printed with few digits."""
        return fitting_rtol(self.printing_limits)

    @property
    def result_like(self) -> list[str]:
        """The ignored columns that look like results."""
        return list(self.columns.result_like) if self.columns else []

    @cached_property
    def notes(self) -> list[str]:
        notes = [advice(self.unread)] if self.unread else []
        notes += self.reading_notes
        if self.ignored:
            notes.append(f"ignored columns: {', '.join(self.ignored)}")
        if self.result_like:
            notes.append(
                f"these look like results and were NOT checked: {', '.join(self.result_like)}; "
                f"name one with --map NAME={REQUIRED if self.is_curve else 'eps_md'}"
            )
        notes += _unsound_conventions(each.claim for each in self.judgements if not each.is_bad_row)
        if bad_rows := {each.claim.row for each in self.judgements if each.is_bad_row}:
            notes.append(f"rows that could not be judged, and count as invalid: {len(bad_rows)}")
        if self.left_out:
            notes.append(f"left out {rows_named(self.left_out)}: no value is there")
        if self.unreached:
            notes.append(f"the time ended before the last {self.unreached} values, which are not listed")
        for name, count in Counter(name for each in self.judgements for name in each.chosen).items():
            if name != "power_fraction":
                notes.append(f"no {name} is given for {count} values, so a search chose it")
            elif not self.is_curve:
                notes.append(f"no P' is given for {count} values, so a search chose {name}, as bound does")
        if self.printing_limits:
            notes.append(
                f"{len(self.printing_limits)} values fail only because they are printed with few digits: "
                f"{'--atol-db' if self.is_curve else '--rtol'} {self.suggested_tolerance} fits them"
            )
        if self.failures and all(each.verdict == each.claim.safe_side for each in self.failures):
            notes.append("every failure is on the safe side, which --accept safe passes")
        return [
            printable(note, 4000) for note in (*notes, *_advice_on_curves(self.failures, self.judgements))
        ]

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "source": self.source,
            "columns": self.columns.to_json() if self.columns else [],
            "rtol": exact_text(self.rules.rtol),
            "atol_db": exact_text(self.rules.atol_db),
            "passed": self.passed,
            "counts": self.counts,
            "unreached": self.unreached,
            "left_out_rows": list(self.left_out),
            "unread_words": [each.text for each in self.unread],
            "ignored_columns": list(self.ignored),
            "unchecked_results": self.result_like,
            "suggested_rtol": None if self.is_curve else self.suggested_tolerance,
            "suggested_atol_db": self.suggested_tolerance if self.is_curve else None,
            "notes": list(self.notes),
            "rows": [_row(judgement) for judgement in self.judgements],
        }

    def to_pandas(self) -> Any:
        """A row for each value, with the fields of `to_json`. The ends are doubles, rounded outward."""
        return data_frame(
            _row(each)
            | {"value": approximate(str(each.claim.value))}
            | dict(zip(("lower", "upper"), each.enclosure.float_ends(), strict=True))
            for each in self.judgements
        )

    def plot(self) -> Any:
        """A matplotlib figure of the curve over ours, or else of each value's error."""
        from rabound_exact.crosscheck.plots import curve_plot, error_plot

        if self.is_curve:
            return curve_plot(self.judgements, self.source)
        return error_plot(self.judgements, self.source, float(self.rules.rtol))

    def _headline(self) -> str:
        counts = ", ".join(f"{count} {verdict}" for verdict, count in self.counts.items() if count)
        outcome = "PASSED" if self.passed else "UNDECIDED" if self.is_undecided else "FAILED"
        rules = self.rules
        tolerance = f"atol {float(rules.atol_db):g} dB" if self.is_curve else f"rtol {float(rules.rtol):g}"
        line = f"{outcome}: {printable(self.source)}: {counts or 'no values'} ({tolerance})"
        if self.unread and not self.failures:
            return f"{line}; not read: {quoted(self.unread[0].text)}"
        rows = [rows_named(self.left_out)] if self.left_out else []
        unchecked = printable(", ".join([*self.result_like, *rows]))
        return f"{line}; not checked: {unchecked}" if self.passed and unchecked else line

    def lines(self, most: int = 10) -> list[str]:
        lines = [self._headline(), *(printable(line, 2000) for line in self._column_lines())]
        for judgement in self.failures[:most]:
            lines.append(f"  {_placed(judgement)}")
            if judgement.claim.parameters:
                lines.append(f"      at {where(judgement.claim.parameters)}")
        if len(self.failures) > most:
            lines.append(f"  ... and {len(self.failures) - most} more that do not pass")
        # A curve has few points, and its reader wants our value at each.
        passing = [each for each in self.judgements if each.passes] if self.is_curve else []
        lines += [f"  {_placed(each)}" for each in passing[: 3 * most]]
        return lines + [f"note: {note}" for note in self.notes]

    def _column_lines(self) -> list[str]:
        lines = self.columns.lines(self.ignored) if self.columns else []
        if self.is_curve and self.columns:
            is_converse = all(each.claim.safe_side == "below" for each in self.judgements)
            what = "that the converse needs" if is_converse else "required"
            why = "" if self.columns.values else "no column is an error, so "
            lines.append(f"{why}each row is judged as the Eb/N0 {what} for its target")
        return lines

    def __str__(self) -> str:
        return "\n".join(self.lines())

    __repr__ = __str__

    def _repr_html_(self) -> str:
        shown = [*self.failures, *(each for each in self.judgements[:_MOST_SHOWN] if each.passes)][
            :_MOST_SHOWN
        ]
        rows = [(each.claim.row or "", describe(each), where(each.claim.parameters)) for each in shown]
        more = len(self.judgements) - len(shown)
        footer = [*([f"... and {more} more values"] if more else []), *self._column_lines(), *self.notes]
        return html_report(self._headline(), ("row", "verdict", "parameters"), rows, footer)
