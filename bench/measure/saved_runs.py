"""Reads what `trackbench run --save-tracks` wrote."""

import cmath
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from common import Row, place, rows

SEEDS = 30
Frames = dict[float, list[Row]]


def frames_of(path: Path) -> Frames:
    frames: Frames = defaultdict(list)
    for row in rows(path):
        frames[round(float(row["time"]), 3)].append(row)
    return frames


def saved(out: Path, scenario: str, tracker: str) -> Iterator[tuple[Frames, Frames]]:
    """Truth and tracks of each seed."""
    for seed in range(1, SEEDS + 1):
        folder = out / "runs" / f"{scenario}-{seed}"
        yield frames_of(folder / "truth.csv"), frames_of(folder / f"tracks-{tracker}.csv")


def outside(truth: Row, track: Row) -> float:
    """From the track to the true footprint, m."""
    local = (place(track) - place(truth)) * cmath.exp(-1j * float(truth["yaw"]))
    along, across = abs(local.real) - float(truth["length"]) / 2, abs(local.imag) - float(truth["width"]) / 2
    return abs(complex(max(along, 0), max(across, 0)))


def track_on(truth: Row, tracks: list[Row], gate: float) -> Row | None:
    return min((t for t in tracks if outside(truth, t) <= gate), key=lambda t: outside(truth, t), default=None)
