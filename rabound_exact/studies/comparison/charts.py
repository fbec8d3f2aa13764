"""A comparison's charts. Curves differ in dashes and markers, so that they can be told apart in grey."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

from rabound_exact.api.plotting import Chart, Curve, label_of
from rabound_exact.api.plotting.curves import choose_axes, scale_for
from rabound_exact.api.plotting.labels import setting_label
from rabound_exact.api.plotting.paper import MARKERS
from rabound_exact.bounds.analyses import SETTINGS
from rabound_exact.bounds.model.spellings import SYSTEM, TARGETS
from rabound_exact.errors import InputError
from rabound_exact.studies.comparison.benchmark import Bound, Mark
from rabound_exact.studies.comparison.schemes import SchemePoint, Setting

_BOUND_STYLES = {
    Bound.USUAL: {"color": "#0072b2", "linestyle": "--", "linewidth": 1.1},
    Bound.BEST: {"color": "#000000", "linestyle": "-", "linewidth": 1.1},
    Bound.CONVERSE: {"color": "#666666", "linestyle": "-.", "linewidth": 1.1},
}
_SCHEME_COLOURS = ("#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_HOLLOW = {"markersize": 4, "fillstyle": "none"}
_EBN0 = "$E_b/N_0$ (dB)"
_X_LABELS = {"ka": "Number of active users $K_a$", "target": "Target error probability"}
# What `check` needs, beside the setting, to compute a bound's point again.
_CHOICES = ("codebook", "decoder", "sum_rule", "inclusion", "xi_rule", "radius", "dt", "dt_max_ka", *SETTINGS)

Place = tuple[Fraction, Fraction]
Family = tuple[str, ...]
Spot = Mark | SchemePoint


class Layout(NamedTuple):
    place: Callable[[Spot], Place]
    # In words, what tells apart the curves of one bound, or of one scheme.
    family: Callable[[Spot], Family]
    # The parameters that a file of the numbers must state point by point.
    columns: Sequence[str]


def scheme_style(number: int) -> dict[str, Any]:
    colour, marker = _SCHEME_COLOURS[number % len(_SCHEME_COLOURS)], MARKERS[number % len(MARKERS)]
    line = ":" if number // len(MARKERS) % 2 else "-"
    return {"color": colour, "marker": marker, "linestyle": line, "linewidth": 0.7, **_HOLLOW}


def common_setting(settings: Sequence[Setting]) -> Setting:
    """What they all share."""
    first = settings[0] if settings else {}
    return {name: value for name, value in first.items() if all(each.get(name) == value for each in settings)}


def _only(setting: Setting, names: Iterable[str]) -> Setting:
    return {name: setting[name] for name in names if name in setting}


def _family(setting: Setting, names: Sequence[str]) -> Family:
    return tuple(setting_label(name, value) for name, value in _only(setting, names).items())


def _curve(label: str, spots: Sequence[Spot], layout: Layout, **style: Any) -> Curve:
    spots = sorted(spots, key=layout.place)
    curve = Curve(label, map(layout.place, spots), **style)
    curve.settings = [_only(spot.setting or {}, layout.columns) | _choices(spot) for spot in spots]
    return curve


def _choices(spot: Spot) -> Setting:
    inputs = _only(spot.result.inputs, _CHOICES) if isinstance(spot, Mark) else {}
    return {name: value for name, value in inputs.items() if (name, value) != ("dt", "none")}


def _bound_curves(marks: Sequence[Mark], layout: Layout) -> Iterator[Curve]:
    families = list(dict.fromkeys(layout.family(mark) for mark in marks))
    for (number, family), (bound, style) in product(enumerate(families), _BOUND_STYLES.items()):
        if own := [mark for mark in marks if mark.bound is bound and layout.family(mark) == family]:
            marker = ""
            if len(own) == 1:
                marker = MARKERS[-1 - (3 * number + list(Bound).index(bound)) % len(MARKERS)]
            elif len(families) > 1:
                marker = MARKERS[-1 - number % len(MARKERS)]
            yield _curve(", ".join([own[0].label, *family]), own, layout, **style, marker=marker, **_HOLLOW)


def _curves(marks: Sequence[Mark], points: Sequence[SchemePoint], layout: Layout) -> list[Curve]:
    groups: dict[tuple[str, Family], list[SchemePoint]] = {}
    for point in points:
        groups.setdefault((point.curve, layout.family(point)), []).append(point)
    curves = list(_bound_curves(marks, layout))
    for number, ((name, family), own) in enumerate(groups.items()):
        is_split = sum(other == name for other, _ in groups) > 1
        label = ", ".join([name, *family]) if is_split else name
        curves.append(_curve(label, own, layout, **scheme_style(number)))
    return curves


def _setting(spot: Spot) -> Setting:
    assert spot.setting is not None
    return spot.setting


def _targets(spot: Spot) -> Place:
    setting = _setting(spot)
    md, fa = (Fraction(setting.get(name) or setting["target"]) for name in ("target_md", "target_fa"))
    return md, fa


def _required_chart(marks: Sequence[Mark], points: Sequence[SchemePoint], shared: Setting) -> Chart:
    """Eb/N0 against the parameter that varies most."""
    simulated = [point.setting for point in points if point.is_simulated]

    def steady(spot: Spot) -> Setting:
        # Simulated errors differ from point to point, and make neither an axis nor families.
        return _only(_setting(spot), SYSTEM) if spot.setting in simulated else _setting(spot)

    settings = [*map(steady, marks), *map(steady, points)]
    varied, others = choose_axes(settings, (*SYSTEM, *TARGETS))
    if varied is None and {"ka", "mean"} <= set(others):
        raise InputError("some curves are for a fixed number of users and some for a mean: plot them apart")
    across = varied or next(name for name in ("ka", "mean", "k") if all(name in each for each in settings))
    layout = Layout(
        lambda spot: (Fraction(_setting(spot)[across]), spot.ebn0_db),
        lambda spot: _family(steady(spot), others),
        [name for name in (*SYSTEM, *TARGETS) if name not in (across, *shared)],
    )
    places = [float(Fraction(each[across])) for each in settings]
    return Chart(
        _curves(marks, points, layout),
        _X_LABELS.get(across, label_of(across)),
        f"Required {_EBN0}",
        x_scale="log" if across in TARGETS else scale_for(across, places),
        names=(across, "ebn0_db"),
    )


def _error_chart(marks: Sequence[Mark], points: Sequence[SchemePoint], shared: Setting) -> Chart:
    """Errors against Eb/N0. A bound is drawn at the Eb/N0 that it needs for each error."""
    settings = [*map(_setting, marks), *map(_setting, points)]
    varied = [name for name in SYSTEM if name not in common_setting(settings)]
    layout = Layout(
        lambda spot: (spot.ebn0_db, max(_targets(spot))),
        lambda spot: _family(_setting(spot), varied),
        [name for name in SYSTEM if name not in shared],
    )
    has_two_errors = any(len(point.errors) > 1 for point in points)
    label = "Larger of MD and FA" if has_two_errors else "Per-user error probability"
    return Chart(_curves(marks, points, layout), _EBN0, label, y_scale="log", names=("ebn0_db", "target"))


def _frontier_chart(marks: Sequence[Mark], points: Sequence[SchemePoint]) -> Chart:
    drawn = [
        point for point in points if point.setting and len(point.errors) > 1 and all(point.errors.values())
    ]
    curves = _curves(marks, drawn, Layout(_targets, lambda _: (), []))
    # The proved pairs may lie close together, and only they are certified.
    for curve in curves:
        if curve.label == Bound.BEST.label(known=False):
            curve.style["marker"] = MARKERS[-1]
    labels = "Misdetection probability", "False-alarm probability"
    return Chart(curves, *labels, x_scale="log", y_scale="log", names=("eps_md", "eps_fa"))


def _is_waterfall(curve: Sequence[SchemePoint]) -> bool:
    """Whether its errors are simulated against Eb/N0, and not against the users."""
    systems = {repr(point.system) for point in curve}
    return curve[0].is_simulated and (len(systems) == 1 or len(systems) < len(curve))


def charts_of(
    marks: Sequence[Mark], frontier: Sequence[Mark], points: Sequence[SchemePoint], shared: Setting
) -> list[Chart]:
    """A frontier, or else a chart for each kind of curve."""
    if frontier:
        return [_frontier_chart(frontier, points)]
    exact, points = [point.setting for point in points], [point.as_drawn() for point in points]
    drawn = [point.setting for point in points]
    marks = [mark for mark in marks if mark.setting in drawn or mark.setting not in exact]
    waterfalls: list[SchemePoint] = []
    others: list[SchemePoint] = []
    for name in dict.fromkeys(point.curve for point in points):
        curve = [point for point in points if point.curve == name]
        (waterfalls if _is_waterfall(curve) else others).extend(point for point in curve if point.setting)
    if not (marks or waterfalls or others):
        raise InputError("there is nothing to plot: no point has an error between 0 and 1 and a benchmark")
    if not waterfalls:
        return [_required_chart(marks, others, shared)]
    if not others:
        return [_error_chart(marks, waterfalls, shared)]
    simulated, required = [point.setting for point in waterfalls], [point.setting for point in others]
    return [
        _required_chart(
            [m for m in marks if m.setting in required or m.setting not in simulated], others, shared
        ),
        _error_chart([mark for mark in marks if mark.setting in simulated], waterfalls, shared),
    ]
