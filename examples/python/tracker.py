"""A nearest-neighbour tracker that speaks trackbench's plug-in protocol (docs/plugins.md)."""

import itertools
import json
import sys
from dataclasses import dataclass


@dataclass
class Track:
    """Positions and velocities are complex numbers, x + yj."""

    id: int
    position: complex
    time: float
    velocity: complex = 0j
    hits: int = 1

    def at(self, time: float) -> complex:
        return self.position + (time - self.time) * self.velocity

    def correct(self, measured: complex, time: float) -> None:
        residual = measured - self.at(time)
        self.position = self.at(time) + 0.5 * residual
        self.velocity += 0.15 * residual / max(time - self.time, 0.1)
        self.time = time
        self.hits += 1


def main() -> None:
    gate = json.loads(sys.stdin.readline())["options"].get("gate", 2.0)
    print(json.dumps({"protocol": 1, "options": ["gate"]}), flush=True)
    ids = itertools.count(1)
    tracks: list[Track] = []
    for line in sys.stdin:
        message = json.loads(line)
        now = message["time"]
        tracks = [track for track in tracks if now - track.time < 0.6]
        if message["type"] == "detections":
            free = [complex(d["x"], d["y"]) for d in message["detections"]]
            for track in tracks:
                near = [p for p in free if abs(p - track.at(now)) < gate]
                if near:
                    nearest = min(near, key=lambda p: abs(p - track.at(now)))
                    free.remove(nearest)
                    track.correct(nearest, now)
            tracks += [Track(next(ids), position, now) for position in free]
        elif message["type"] == "frame":
            answer = [{"id": t.id, "x": t.at(now).real, "y": t.at(now).imag} for t in tracks if t.hits >= 4]
            print(json.dumps({"tracks": answer}), flush=True)


if __name__ == "__main__":
    main()
