"""When an empty cell is no gap: the row says the same thing in another way."""

from collections.abc import Mapping
from typing import Any

from rabound_exact.bounds.model.power import POWER_AXES

_VARIANCE = ("power_fraction", "p_prime", "frame_p_prime")
_USERS = ("mean", "activity", "ka")
# For each parameter, the sets of others that can stand in for it.
_STAND_INS: dict[str, list[tuple[str, ...]]] = {
    **{name: [(other,) for other in group] for group in (_VARIANCE, _USERS) for name in group},
    **{name: [(other,) for other in (*POWER_AXES, "p_prime")] for name in POWER_AXES},
    "radius": [("radius_down", "radius_up")],
    "radius_down": [("radius",)],
    "radius_up": [("radius",)],
    "k_min": [("tail_mass",)],
    "k_max": [("tail_mass",)],
    "tail_mass": [("k_min", "k_max")],
    "target": [("target_md", "target_fa"), *((name,) for name in _VARIANCE)],
    "target_md": [("target",), *((name,) for name in _VARIANCE)],
    "target_fa": [("target",), *((name,) for name in _VARIANCE)],
}


def is_covered(name: str, parameters: Mapping[str, Any]) -> bool:
    """Whether a row with these parameters has no need of `name`."""
    if name == "penalty":
        return not str(parameters.get("decoder", "window")).lower().startswith("penal")
    if name == "dt_max_ka":
        return str(parameters.get("dt", "none")).lower() == "none"
    return any(all(other in parameters for other in others) for others in _STAND_INS.get(name, ()))
