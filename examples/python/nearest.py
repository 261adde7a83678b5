"""A nearest-neighbour tracker on the Python package.

trackbench run smoke --tracker examples/python/nearest.py:Nearest --out results
"""

import itertools
from dataclasses import dataclass

import trackbench


@dataclass
class Target:
    """Positions and velocities are complex numbers, x + yj."""

    id: int
    position: complex
    time: float
    velocity: complex = 0j
    hits: int = 1

    def at(self, time: float) -> complex:
        return self.position + (time - self.time) * self.velocity


class Nearest:
    input = "detections"

    def __init__(self, gate: float = 2.0, patience: float = 0.6) -> None:
        self.gate, self.patience = gate, patience
        self.targets: list[Target] = []
        self.ids = itertools.count(1)

    def process(self, measurement: trackbench.Measurement) -> None:
        now, free = measurement.time, [complex(x, y) for x, y, _ in measurement.points]
        self.targets = [target for target in self.targets if now - target.time < self.patience]
        for target in self.targets:
            expected = target.at(now)
            nearest = min(free, key=lambda point: abs(point - expected), default=None)
            if nearest is not None and abs(nearest - expected) < self.gate:
                free.remove(nearest)
                target.velocity += 0.15 * (nearest - expected) / max(now - target.time, 0.1)
                target.position, target.time, target.hits = (expected + nearest) / 2, now, target.hits + 1
        self.targets += [Target(next(self.ids), point, now) for point in free]

    def tracks(self, time: float) -> list[trackbench.Track]:
        return [trackbench.Track(t.id, t.at(time).real, t.at(time).imag) for t in self.targets if t.hits >= 4]


if __name__ == "__main__":
    print(trackbench.run("smoke", trackers=[Nearest, "gnn"]))
