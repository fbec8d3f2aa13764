"""Estimate the Eb/N0 that each SPARC scheme needs for errors of 0.1, and write data/simulated_ebn0.csv.

It is the search of `rabound simulate --target`, started near each answer to save frames.
`rabound simulate --scheme NAME --k 128 --n 19200 --mean MEAN --ebn0-db DB --trials FRAMES --seed SEED`
repeats one point.
"""

import argparse
import csv
import io
import time
from fractions import Fraction
from pathlib import Path

import numpy as np

import rabound_exact
from rabound_exact.bounds.model.activity import Poisson
from rabound_exact.deadline import Deadline
from rabound_exact.files import write_atomically
from rabound_exact.studies.simulation.confidence import Sampling
from rabound_exact.studies.simulation.interface import Setting
from rabound_exact.studies.simulation.required import search_ebn0
from rabound_exact.studies.simulation.scoring import Experiment
from rabound_exact.studies.simulation.sparc import choose_design

K, N, TARGET = 128, 19200, 0.1
# No choice in the design was made on frames of this seed.
SEED = 2021
CONFIDENCE = 0.95
# The scheme, the mean, where the grid starts, and the frames at each point.
CASES = [
    ("sparc", 50, 3.15, 300),
    ("enhanced_sparc", 50, 1.45, 300),
    ("sparc", 100, 3.25, 200),
    ("enhanced_sparc", 100, 2.0, 200),
    ("sparc", 200, 3.5, 150),
    ("enhanced_sparc", 200, 3.0, 150),
]


def errors_at(scheme: str, mean: int, ebn0_db: float, frames: int) -> np.ndarray:
    """Each frame's missed and false shares."""
    setting = Setting(K, N, K * 10 ** (ebn0_db / 10) / N, mean)
    design = choose_design(setting, enhanced=scheme == "enhanced_sparc")
    experiment = Experiment(design, setting, Poisson(Fraction(mean)), False, SEED)
    scores = experiment.in_this_process(frames, Deadline(), heeds_time=True)
    return np.array([(score.missed, score.false) for score in scores])


def required(scheme: str, mean: int, start: float, frames: int) -> dict[str, object]:
    points: dict[float, np.ndarray] = {}
    started = time.process_time()
    found = search_ebn0(
        lambda ebn0_db: points.setdefault(ebn0_db, errors_at(scheme, mean, ebn0_db, frames)),
        [TARGET, TARGET],
        Sampling(frames, SEED, CONFIDENCE),
        start,
    )
    grid = sorted(points)
    print(f"{(time.process_time() - started) / (frames * len(grid)):.2f} s of CPU a frame", end=": ")
    means = np.array([points[ebn0_db].mean(axis=0) for ebn0_db in grid])
    return {
        "scheme": scheme,
        "mean": mean,
        "ebn0_db": f"{found.mean:.2f}",
        "lower": f"{np.floor(100 * found.lower) / 100:.2f}",
        "upper": f"{np.ceil(100 * found.upper) / 100:.2f}",
        "frames": frames,
        "seed": SEED,
        "confidence": CONFIDENCE,
        "grid_db": " ".join(map(str, grid)),
        "grid_md": " ".join(f"{each:.4f}" for each in means[:, 0]),
        "grid_fa": " ".join(f"{each:.4f}" for each in means[:, 1]),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", default=Path(rabound_exact.__file__).parent / "data/simulated_ebn0.csv")
    output, rows = parser.parse_args().output, []
    for case in CASES:
        rows.append(required(*case))
        print(rows[-1], flush=True)
        text = io.StringIO()
        writer = csv.DictWriter(text, rows[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
        write_atomically(output, text.getvalue())
