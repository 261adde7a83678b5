"""The scenes that pmb's judge is fitted on: bundled ones, with other sensors and other faults."""

import copy
import json
import random
import tomllib
from pathlib import Path

from cluttered import Table, arena_scene, cluttered_scene
from common import ROOT

SUITES = ["everyday", "standard", "varied"]  # Never held-out.
CLUTTERED, ARENAS = 220, 50
SCANNERS = ["sick-tim571", "sick-lms111", "sick-lms200", "sick-lms291", "sick-lms511"]


def as_toml(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(key)} = {as_toml(item)}" for key, item in value.items()) + "}"
    return "[" + ", ".join(map(as_toml, value)) + "]" if isinstance(value, list) else json.dumps(value)


def other_scanner(scanner: Table, draw: random.Random) -> None:
    scanner["rate"] = draw.choice([7.5, 10, 13, 15, 25])
    scanner["step_deg"] = draw.choice([0.25, 0.5, 0.5, 1])
    scanner["dropout"] = draw.choice([0, 0, 0.02, 0.15])
    scanner["reports_times"] = draw.random() < 0.5
    scanner["clock_error"] = draw.choice([0.004, 0.004, 0.02, 0.05])
    scanner["range_scale"] = draw.choice([1, 1, 1, 1, 1, 1, 0.97, 1.03])


def poor_pose(carrier: str, draw: random.Random) -> Table:
    """Trackers are not told of a drift, as they are not told of a real pose's errors."""
    size = draw.choice([0.3, 1, 1, 2, 3])
    drift = {"position_drift": 0.025 * size, "yaw_drift_deg": 0.4 * size, "drift_time": draw.choice([0.1, 0.5, 2])}
    return {"id": "pose", "model": "rtk", "on": carrier, **drift}


def detector(scanner: Table, draw: random.Random) -> Table:
    place: Table = {key: scanner[key] for key in ("id", "on", "mount") if key in scanner}
    if draw.random() < 0.4:
        return {**place, "id": "radar", "model": "ars300-near"}
    quality = {"sigma": draw.choice([0.05, 0.2, 0.4]), "detection_probability": draw.choice([0.7, 0.9, 1])}
    return {**place, "model": "point-detector", "max_range": 50, "clutter": draw.choice([0, 2, 10]), **quality}


def vary(scene: Table, draw: random.Random) -> Table:
    scene = copy.deepcopy(scene)
    sensors = scene["sensor"]
    first = sensors[0]
    scene["realism"] = {"population": True, "misalignment": True}
    scene.setdefault("weather", {}).setdefault("rooted_foliage", True)
    if draw.random() < 0.12:
        other = detector(first, draw)
        if other["id"] == "radar" and draw.random() < 0.6:
            first["outages"] = [[4, 6]]
            sensors.append(other)
        else:
            scene["sensor"] = [other]
        return scene
    if isinstance(first["model"], list) or first["model"] in SCANNERS:
        first["interlace"] = 1
        other_scanner(first, draw)
    if "on" in first and len(sensors) == 1 and draw.random() < 0.8:
        sensors.append(poor_pose(first["on"], draw))
    return scene


def save(scene: Table, path: Path) -> None:
    path.write_text("".join(f"{key} = {as_toml(value)}\n" for key, value in scene.items() if key != "name"))


def write_scenes(folder: Path, seed: int, variants: int, share: float) -> None:
    """Only `share` of them."""
    draw = random.Random(seed)
    for suite in SUITES:
        for name in tomllib.loads((ROOT / f"scenarios/suites/{suite}.toml").read_text())["scenarios"]:
            scene = tomllib.loads(next((ROOT / "scenarios/scenes").rglob(f"{name}.toml")).read_text())
            if "sensor" not in scene or "rig" in scene or draw.random() > share:
                continue
            for number in range(variants):
                save(vary(scene, draw) if number % 2 else scene, folder / f"{name}-{number}.toml")
    for number in range(round(share * CLUTTERED)):
        save(vary(cluttered_scene(draw), draw), folder / f"cluttered-{number}.toml")
    for number in range(round(share * ARENAS)):
        save(vary(arena_scene(draw), draw), folder / f"arena-{number}.toml")
