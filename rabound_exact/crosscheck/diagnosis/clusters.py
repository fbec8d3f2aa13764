"""Where in the parameters the failures lie."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from rabound_exact.crosscheck.judgements import Judgement
from rabound_exact.tables.table import printable

# How much likelier a failure must be inside a region than outside it, and how sure that must be.
_LEAST_CONTRAST = 0.5
_LEAST_CHI_SQUARED = 12


def _features(judgement: Judgement) -> dict[str, Any]:
    features: dict[str, Any] = {"quantity": judgement.claim.quantity}
    for name, value in judgement.claim.parameters.items():
        features[name] = str(value)
        with suppress(ValueError, TypeError, OverflowError):
            features[name] = float(value)
    for first, second in (("ka_est", "ka"), ("t_prime", "t")):
        if isinstance(features.get(first), float) and isinstance(features.get(second), float):
            features[f"{first} - {second}"] = features[first] - features[second]
    features["the true value"] = float(judgement.enclosure)
    return features


def _regions(name: str, values: list[Any]) -> list[tuple[str, Any]]:
    if not all(isinstance(value, float) for value in values):
        texts = np.array([str(value) for value in values])
        return [
            (f"{name} = {printable(text, 40)}", texts == text) for text in sorted(set(texts.tolist()))[:20]
        ]
    numbers = np.array(values)
    levels = np.unique(numbers)
    regions = []
    for level in levels[:: len(levels) // 200 + 1]:
        regions += [(f"{name} ≥ {level:.6g}", numbers >= level), (f"{name} ≤ {level:.6g}", numbers <= level)]
        if level == 0:
            regions.append((f"{name} ≠ 0", numbers != 0))
    return regions


def clusters(judgements: Sequence[Judgement], failing: Sequence[bool]) -> list[str]:
    """The one or two conditions on a single parameter that best separate the failures from the rest."""
    fails, features = np.array(failing), [_features(judgement) for judgement in judgements]
    if not fails.any() or len(fails) == 1:
        return []
    if fails.all():
        return [f"all {len(fails)} values fail, so the cause is not confined to a region"]
    found = []
    for name in dict.fromkeys(name for each in features for name in each):
        scored = [
            (np.corrcoef(inside, fails)[0, 1], text, inside)
            for text, inside in _regions(name, [each.get(name) for each in features])
            if 0 < inside.sum() < len(inside)
            and fails[inside].mean() - fails[~inside].mean() >= _LEAST_CONTRAST
        ]
        if scored:
            found.append(max(scored, key=lambda region: region[0]))
    sure = [
        region for region in found if region[0] > 0.999 or region[0] ** 2 * len(fails) > _LEAST_CHI_SQUARED
    ]
    lines = [
        f"where {text}, {fails[inside].sum()} of {inside.sum()} values fail; "
        f"elsewhere {fails[~inside].sum()} of {(~inside).sum()}"
        for _, text, inside in sorted(sure, key=lambda region: -region[0])[:2]
    ]
    return lines or ["the failures do not cluster in any one parameter"]
