"""How each point is computed, and whether a stored result is about it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from rabound_exact.api import bound, floor, knows_ka, published, resolve_inputs
from rabound_exact.api.details import Bracket
from rabound_exact.api.ebn0.required import ebn0
from rabound_exact.api.ebn0.slotted import SLOT_RANGES, aloha
from rabound_exact.api.result import Result
from rabound_exact.api.tail import tail_mass_under
from rabound_exact.bounds.analyses import SETTINGS
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.errors import InputError
from rabound_exact.studies.figures import plan
from rabound_exact.studies.figures.plan import Point

_ERRORS = ("eps_md", "eps_fa")
_POWER = ("ebn0_db", "power_fraction")
# A search may choose these and leave them unstated: the bound has none, or they are at their defaults.
_MAY_BE_UNSTATED = ("radius", "codebook", "decoder", "sum_rule", *SETTINGS)


@dataclass(frozen=True)
class Recipe:
    function: Callable[..., Result]
    # The quantities that it bounds. With a target among the parameters, the ones that the target is for.
    names: tuple[str, ...]
    parameters: dict[str, Any]
    # The parameters that a search chooses.
    chosen: tuple[str, ...] = ()
    options: dict[str, Any] = field(default_factory=dict)


def _errors(point: Point) -> Recipe:
    family, _, radius = point.curve.partition("_r")
    parameters = {"mean": plan.MEAN, "radius": radius}
    if point.reading in plan.FA_WEIGHTS:
        parameters |= {"preset": "figures", "fa_weight": plan.FA_WEIGHTS[point.reading]}
        if fraction := plan.FITTED_FRACTIONS[int(radius)].get(point.x):
            return Recipe(bound, _ERRORS, parameters | {"ebn0_db": point.x, "power_fraction": fraction})
    else:
        parameters |= plan.CONVENTIONS[point.reading]
    if family == "floor":
        without_q = {name: value for name, value in parameters.items() if not name.startswith("dt")}
        return Recipe(floor, ("floor_md", "floor_fa"), without_q)
    digits = 3 if "dt" in parameters else 6
    return Recipe(bound, _ERRORS, parameters | {"ebn0_db": point.x}, ("power_fraction",), {"digits": digits})


def _slotted(point: Point) -> Recipe:
    parameters = {"mean": point.x, "target": plan.TARGET, "preset": "figures"}
    parameters |= plan.ALOHA_CURVES[point.curve]
    names, chosen = ("slot_md", "slot_fa"), (*_POWER, "radius")
    if point.reading == "unit_load":
        return Recipe(aloha, names, parameters | {"slots": int(point.x)}, chosen, {"digits": 5})
    slot_range = "authors" if point.reading == "authors_slots" else "default"
    return Recipe(aloha, names, parameters, (*chosen, "slots"), {"digits": 5, "slot_range": slot_range})


def _required(parameters: dict[str, Any], *, choose_radius: bool = False) -> Recipe:
    chosen = (*_POWER, "penalty", "radius") if choose_radius else (*_POWER, "penalty")
    names = ("pupe",) if knows_ka(parameters) else _ERRORS
    # Only the upper ends are drawn.
    return Recipe(ebn0, names, parameters, chosen, {"choose_radius": choose_radius, "prove_lower": False})


def _bound_for_target(curve: str, mean: Fraction, target: Fraction) -> Recipe:
    parameters = {"mean": mean, "target": target} | plan.BOUNDS[curve]
    if curve == "converse":
        return Recipe(ebn0, ("converse",), parameters, ("ebn0_db",), {"converse": True})
    if tail_mass := tail_mass_under(target):
        parameters["tail_mass"] = tail_mass
    return _required(parameters, choose_radius=curve in ("printed", "proved"))


def _standard(point: Point) -> Recipe:
    parameters = plan.STANDARD | {"ka": point.x} | plan.STANDARD_CURVES[point.curve]
    if point.curve == "converse":
        return Recipe(ebn0, ("converse",), parameters, ("ebn0_db",), {"converse": True})
    if point.curve == "best":
        chosen = (*_POWER, *_MAY_BE_UNSTATED)
        return Recipe(ebn0, ("pupe",), parameters, chosen, {"best": True, "prove_lower": False})
    return _required(parameters)


def recipe_for(point: Point) -> Recipe:
    if point.figure == "standard":
        return _standard(point)
    if point.curve in plan.ALOHA_CURVES:
        return _slotted(point)
    if point.reading == plan.AT_PUBLISHED:
        at = {"mean": point.x, "ebn0_db": published.required_ebn0()[point.curve][point.x]}
        return Recipe(bound, _ERRORS, at | {"preset": "proved"}, ("power_fraction",), {"digits": 4})
    if point.figure == "users":
        return _bound_for_target(point.curve, point.x, Fraction(point.reading))
    if point.figure == "targets":
        return _bound_for_target(point.curve, Fraction(point.reading), point.x)
    if point.figure == "ebn0":
        case = {"mean": point.x, "target": plan.TARGET, "known_ka": point.curve == "known_ka"}
        return _required(case | plan.CONVENTIONS[point.reading])
    return _errors(point)


def compute(point: Point) -> Result:
    recipe = recipe_for(point)
    return recipe.function(**published.SYSTEM | recipe.parameters, **recipe.options)


def _check_inputs(recipe: Recipe, result: Result) -> None:
    stated = {name: value for name, value in result.inputs.items() if name in PARAMETERS}
    if missing := [name for name in recipe.chosen if name not in (*stated, *_MAY_BE_UNSTATED)]:
        raise InputError(f"it does not state its {missing[0]}")
    planned = (
        published.SYSTEM | recipe.parameters | {key: stated[key] for key in recipe.chosen if key in stated}
    )
    wanted, found = (resolve_inputs(recipe.names, each) for each in (planned, stated))
    # The tail mass matters only through k_min and k_max.
    for name in [name for name in wanted | found if name != "tail_mass"]:
        if wanted.get(name) != found.get(name):
            raise InputError(
                f"its {name} is {found.get(name, 'the default')}, not {wanted.get(name, 'the default')}"
            )
    if "slots" in recipe.chosen:
        fewest, most, _ = SLOT_RANGES[recipe.options["slot_range"]]
        if not fewest <= int(found["slots"]) / recipe.parameters["mean"] <= most:
            raise InputError(f"its slots = {found['slots']} lies outside the range that is searched")


def _check_requirement(recipe: Recipe, result: Result) -> None:
    target = Fraction(recipe.parameters["target"])
    stated = [result.inputs[name] for name in ("target", "target_md", "target_fa") if name in result.inputs]
    if {PARAMETERS["target"].parse(each) for each in stated} != {target}:
        raise InputError(f"its target is not {float(target):g}")
    if isinstance(result.search, Bracket) and result.search.level not in (None, "slot"):
        raise InputError("its target is not for the mean over slots")
    is_converse = recipe.names == ("converse",)
    if is_converse and knows_ka(result.inputs) != knows_ka(recipe.parameters):
        raise InputError(f"it is a converse for {'known' if knows_ka(result.inputs) else 'unknown'} Ka")
    if Fraction(result.ends("ebn0_db")[not is_converse]) != PARAMETERS["ebn0_db"].parse(
        result.inputs["ebn0_db"]
    ):
        raise InputError("its errors are not those at the certified end of its ebn0_db")
    if is_converse:
        # For unknown Ka it bounds the sum of the two errors.
        if Fraction(result.ends("converse")[1]) <= (target if knows_ka(result.inputs) else 2 * target):
            raise InputError("its converse does not exclude the target")
    elif any(Fraction(result.ends(name)[0]) > target for name in recipe.names):
        raise InputError("its errors do not meet the target")


def check_is_about(point: Point, result: Result) -> None:
    """Refuse a stored result that states something else than the point. `verify` says whether it is true."""
    recipe = recipe_for(point)
    has_target = "target" in recipe.parameters
    for name in ("ebn0_db", *recipe.names) if has_target else recipe.names:
        if name not in result.values or not result[name].is_finite:
            raise InputError(f"it holds no finite {name}")
    _check_inputs(recipe, result)
    if has_target:
        _check_requirement(recipe, result)
