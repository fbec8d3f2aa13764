"""Users, bits, slots and power: the letters K, k, B, M, L and P, and an SNR with no unit."""

import math

from rabound_exact.api.columns.names import Meaning, accepted_by
from rabound_exact.api.columns.outcomes import has_decoder_of
from rabound_exact.api.columns.survey import Column, Survey, question
from rabound_exact.api.quantities.registry import QUANTITIES
from rabound_exact.bounds.model.spellings import BITS, USERS, Spelling
from rabound_exact.errors import InputError
from rabound_exact.tables.keys import key_of
from rabound_exact.tables.numbers import approximate
from rabound_exact.tables.table import quoted
from rabound_exact.tables.units import Unit

_WITHOUT_BITS = {"xi", "zeta", "gamma_upper", "gamma_lower", "ln_binomial"}
_AVERAGED = {"eps_md", "eps_fa", "pupe"}


def drop_strays(survey: Survey) -> None:
    """A table that is complete under our own names has no use for a second name of anything."""
    letters = [column for column in survey.open if column.stem in ("M", "B", "L", "kappa") and column.meaning]
    others = [column for column in survey.columns if column.meaning and column not in letters]
    is_plain = all(key_of(column.name) == key_of(str(column.ours)) or column.is_mapped for column in others)
    if not is_plain or not all(map(survey.source_of, (BITS, ["n"], USERS))):
        return
    has_bits = any(column.ours == "k" and column.name != "K" for column in others)
    is_slotted = "slots" in accepted_by(survey.quantities) | survey.flags.keys() or survey.source_of(
        ["index_coding"]
    )
    is_needed = {"k": not has_bits, "slots": is_slotted, "penalty": has_decoder_of(survey, "kappa")}
    for column in letters:
        if not is_needed[str(column.ours)]:
            column.read_as(None, "the table is complete without it")
            column.is_mapped = True


def settle_users_and_bits(survey: Survey) -> None:
    capital = survey.lettered("K")
    if capital is not None:
        capital.meaning = None
    if survey.quantities and survey.quantities <= _WITHOUT_BITS and not survey.source_of(["ebn0_db"]):
        for column in filter(None, map(survey.lettered, "BM")):
            column.meaning = None
    else:
        _settle_b(survey)
        _settle_m(survey)
        _doubt_small_k(survey)
    if capital is not None:
        _settle_capital_k(survey, capital)


def _bits(survey: Survey, column: Column) -> list[float]:
    spelling = column.spelling or Spelling("k")
    cells = survey.cells(column)
    converted = {cell: approximate(spelling.ours(cell)) for cell in set(cells)}
    return [converted[cell] for cell in cells]


def _settle_other_bits(survey: Survey, column: Column, why: str, doubt: str) -> None:
    """A letter gives the bits unless the table or a flag gives other bits."""
    bits = _bits(survey, column)
    rivals = [rival for rival in survey.giving(BITS, but=column) if rival is not survey.lettered("M")]
    if rivals and _bits(survey, rivals[0]) == bits:
        column.read_as(None, f"it repeats {quoted(rivals[0].name)}")
    elif rivals and rivals[0].name == "k" and not survey.source_of(USERS):
        raise question(
            rivals[0], f"may be the active users, since {quoted(column.name)} gives other bits", "ka"
        )
    elif rivals or ("k" in survey.flags and set(bits) != {approximate(str(survey.flags["k"]))}):
        raise question(
            column, f"{doubt}, but {survey.source_of(BITS, but=column)} gives other bits", "ignore"
        )
    else:
        column.read_as("k", why)


def _settle_b(survey: Survey) -> None:
    is_settled = survey.source_of(BITS) and survey.source_of(USERS)
    column = survey.lettered("B") or (None if is_settled else survey.lettered("b"))
    if column is not None and "ln_binomial" not in survey.quantities:
        _settle_other_bits(survey, column, "the bits of a message", "may be the bits of a message")


def _settle_m(survey: Survey) -> None:
    if (column := survey.lettered("M")) is None:
        return
    try:
        _bits(survey, column)
    except InputError:
        raise question(
            column, "is no power of two, so it is not M = 2^k (the bound is for one antenna)", "ignore"
        ) from None
    _settle_other_bits(survey, column, "M = 2^k codewords", "may be the 2^k codewords")


def _doubt_small_k(survey: Survey) -> None:
    column = survey.lettered("k")
    has_users = survey.source_of(USERS) or survey.lettered("K")
    if column and not has_users and "k" in survey.flags and not survey.repeats_flag(column, "k"):
        raise question(column, "may be the active users, since --k gives other bits", "ka", "mean", "k")


def _settle_capital_k(survey: Survey, column: Column) -> None:
    bits, users = survey.source_of(BITS), survey.source_of(USERS)
    if "zeta" in survey.quantities and not survey.source_of(["k_other"]):
        column.read_as("k_other", "the count that zeta compares")
    elif survey.giving(BITS) and survey.giving(USERS):
        column.why = f"{bits} gives the bits and {users} the users"
    elif not survey.giving(USERS) and (survey.giving(BITS) or (bits and not users)):
        name = "mean" if "mean" in survey.flags else "ka"
        column.read_as(name, f"the active users, since {bits} gives the bits")
    elif not survey.giving(BITS) and bits and survey.repeats_flag(column, "k"):
        column.read_as("k", "the bits, since it equals --k")
    elif users and survey.repeats_flag(column, *USERS):
        column.read_as(
            "mean" if "mean" in survey.flags else "ka", f"the active users, since it equals {users}"
        )
    elif not bits and (survey.giving(USERS) or (users and len(set(survey.cells(column))) == 1)):
        column.read_as("k", f"the bits, since {users} gives the users")
    else:
        raise question(column, "may be the active users or the bits of a message", "ka", "k", "ignore")


def settle_binomial(survey: Survey) -> None:
    if "ln_binomial" in survey.quantities and not survey.giving(["b"]) and (column := survey.lettered("B")):
        column.read_as("b", "the bottom of the binomial")


def doubt_fixed_users(survey: Survey) -> None:
    """A bound on average over the users has no use for a fixed number of them."""
    fixed, quantities = survey.giving(["ka"]), survey.quantities
    needs_law = accepted_by(quantities) & {"ka", "mean"} == {"mean"}
    if fixed and needs_law and not survey.source_of(["mean", "activity"]):
        doubt = f"is a fixed number of users, but {min(quantities)} needs their mean or their law"
        raise question(fixed[0], doubt, "mean")


def settle_slots(survey: Survey) -> None:
    """Runs once the results are known. In a slotted frame the errors are the slot's, and P1 the frame's."""
    quantities = survey.quantities
    if (letter := survey.lettered("L")) is not None:
        is_slotted = "slots" in accepted_by(quantities) or survey.source_of(["index_coding"])
        if survey.giving(["slots"], but=letter) or (
            quantities and not is_slotted and not quantities & _AVERAGED
        ):
            letter.read_as(None, "")
        elif is_slotted or survey.repeats_flag(letter, "slots"):
            letter.why = "the slots of a frame"
        else:
            raise question(letter, "may be the slots of a frame, or something else", "slots", "ignore")
    if (slots := survey.source_of(["slots"])) is None:
        return
    if not survey.names.quantities and "slots" not in accepted_by(quantities):
        for column in survey.giving(_AVERAGED):
            if column.ours == "pupe" and not survey.source_of(["known_ka"]):
                survey.implied["known_ka"] = True
                survey.notes.append("a single error in a slotted frame is taken to be for known_ka")
            name = "slot_fa" if column.ours == "eps_fa" else "slot_md"
            column.read_as(name, f"Corollary 1's average over slots, since {slots} gives slots")
    if not survey.quantities or "slots" in accepted_by(survey.quantities):
        for column in survey.open:
            if key_of(column.name) == "p1":
                column.read_as("frame_p_prime", "before the factor L, as in the authors' slotted programs")


def settle_power(survey: Survey) -> None:
    if survey.names.seeks_ebn0:
        for column in survey.giving(["ebn0_db", "snr", "snr_db", "power_fraction", "p_prime"]):
            column.read_as(None, "the search chooses the power")
    for column in survey.open:
        if column.ours == "ebn0_db" and (twin := _twin_in_decibels(survey, column)):
            column.read_as(None, f"it is {quoted(twin.name)} as a ratio")
        elif column.ours == "ebn0_db" and column.spelling == Spelling("ebn0_db", "linear"):
            column.why = "converted to dB"
        elif column.ours == "ebn0_db" and column.unit is None and not column.why:
            column.why = "in dB, as is usual"
        elif column.ours in ("snr", "snr_db") and "snr" in survey.relevant:
            _settle_snr(survey, column)


def _twin_in_decibels(survey: Survey, column: Column) -> Column | None:
    """A script keeps EbN0 = 10^(EbN0db / 10) beside EbN0db."""
    for other in survey.giving(["ebn0_db"], but=column):
        ratios, decibels = survey.numbers(column), survey.numbers(other)
        if other.unit is Unit.DECIBELS and ratios and len(ratios) == len(decibels):
            pairs = zip(ratios, decibels, strict=True)
            if all(ratio > 0 and abs(10 * math.log10(ratio) - value) < 1e-3 for ratio, value in pairs):
                return other
    return None


def _settle_snr(survey: Survey, column: Column) -> None:
    quantities = survey.quantities
    is_term = quantities and not any(QUANTITIES[name].is_sum or name == "p0" for name in quantities)
    in_decibels = any("db" in str(cell).lower() for cell in set(survey.cells(column)))
    values = survey.numbers(column)
    if rivals := survey.giving(["ebn0_db", "p_prime"] if is_term else ["ebn0_db"]):
        column.read_as(None, f"{quoted(rivals[0].name)} gives the power")
    elif (
        is_term
        and key_of(column.name) == "p"
        and not survey.source_of(["power_fraction", "power_constraint"])
    ):
        raise question(
            column, "may be the power constraint P or the codebook's variance P'", "snr", "p_prime"
        )
    elif key_of(column.name).startswith("esn0") and survey.source_of(["real"]):
        raise question(column, "may be P or P / 2 on a real channel; if it is P", column.ours or "snr")
    elif column.ours == "snr_db" or column.unit is Unit.LINEAR:
        return
    elif in_decibels or any(value <= 0 for value in values):
        column.read_as(
            "snr_db", "in dB, as its cells say" if in_decibels else "in dB, since not all are positive"
        )
        column.spelling = Spelling("snr_db")
    elif survey.giving(["snr_db"]):
        column.read_as(None, "the SNR is also given in dB")
    elif all(value < 1 for value in values) or (column.name == "snr" and survey.names.quantities):
        column.meaning, column.why = Meaning("snr"), "P itself, not in dB"
    else:
        raise question(column, "may be P itself, P in dB or Eb/N0", "snr", "snr_db", "ebn0_db")
