"""Two whole KITTI drives from their raw clouds: accuracy and speed (docs/validation.md).

KITTI_DRIVES names a folder somewhere below which the drives 0005 and 0060 of 2011_09_26 lie.
"""

import cmath
import json
import math
import os
import resource
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from common import LIDAR_TRACKERS, new_folder, rows, table, trackbench
from numpy.typing import NDArray

RATE = 10  # Hz, as the labels count frames.
LEAST_TRAVEL = 3  # m
LEAST_RETURNS = 3
MARGIN = 0.2  # m around a label's box, within which a return lies on it.
EARTH_RADIUS = 6_378_137  # m


@dataclass
class Label:
    frame: int
    id: int
    kind: str
    place: complex  # In the lidar's frame.
    yaw: float
    length: float
    width: float
    floor: float


def read_labels(kitti: Path, sequence: str) -> list[Label]:
    lines = [line.split() for line in (kitti / f"calib/{sequence}.txt").read_text().splitlines()]
    calibration = {words[0]: np.array(words[1:], dtype=float) for words in lines if words}
    camera_from_lidar = calibration["R_rect"].reshape(3, 3) @ calibration["Tr_velo_cam"].reshape(3, 4)
    labels = []
    for words in map(str.split, (kitti / f"label_02/{sequence}.txt").read_text().splitlines()):
        if words[2] == "DontCare":
            continue
        width, length, *bottom, rotation = map(float, words[11:17])
        x, y, z = np.linalg.solve(camera_from_lidar[:, :3], bottom - camera_from_lidar[:, 3])
        labels.append(
            Label(int(words[0]), int(words[1]), words[2], complex(x, y), -rotation - math.pi / 2, length, width, z)
        )
    return labels


def travellers(kitti: Path, sequence: str, labels: list[Label]) -> set[int]:
    fixes = np.loadtxt(kitti / f"oxts/{sequence}.txt")
    latitude, longitude = np.radians(fixes[:, :2] - fixes[0, :2]).T
    car = EARTH_RADIUS * (longitude * math.cos(math.radians(fixes[0, 0])) + 1j * latitude)
    paths = defaultdict(list)
    for label in labels:
        paths[label.id].append(car[label.frame] + label.place * cmath.exp(1j * fixes[label.frame, 5]))
    return {name for name, path in paths.items() if max(abs(place - path[0]) for place in path) >= LEAST_TRAVEL}


def on_label(points: NDArray[np.complex128], label: Label) -> NDArray[np.bool_]:
    local = (points - label.place) * cmath.exp(-1j * label.yaw)
    return (np.abs(local.real) < label.length / 2 + MARGIN) & (np.abs(local.imag) < label.width / 2 + MARGIN)


def hits_in_scans(drive: Path, labels: list[Label]) -> list[int]:
    """Of the scans that the trackers get."""
    out = new_folder()
    trackbench("replay", drive, "--tracker=gnn", f"--rate={RATE}", "--mcap", "--out", out)
    trackbench("convert", out / "replay.mcap", out / "returns.csv")
    scans = defaultdict(list)
    for row in rows(out / "returns.csv"):
        scans[round(float(row["time"]) * RATE)].append(cmath.rect(float(row["range"]), float(row["angle"])))
    return [int(on_label(np.array(scans[label.frame]), label).sum()) for label in labels]


def hits_in_clouds(drive: Path, labels: list[Label]) -> list[int]:
    hits = []
    for label in labels:
        cloud = np.fromfile(drive / f"velodyne_points/data/{label.frame:010}.bin", dtype=np.float32).reshape(-1, 4)
        above_the_road = cloud[cloud[:, 2] > label.floor + MARGIN]
        hits.append(int(on_label(above_the_road[:, 0] + 1j * above_the_road[:, 1], label).sum()))
    return hits


def write_truth(labels: list[Label], hits: list[int], moving: set[int]) -> Path:
    lines = ["time,id,x,y,yaw,length,width,class,ignore"]
    for label, count in zip(labels, hits, strict=True):
        ignore = label.id not in moving or count < LEAST_RETURNS
        cells = [label.frame / RATE, label.id, label.place.real, label.place.imag, label.yaw, label.length, label.width]
        lines.append(",".join(map(str, [*cells, label.kind, int(ignore)])))
    path = new_folder() / "truth.csv"
    path.write_text("\n".join(lines))
    return path


def times_real_time(drive: Path, frames: int) -> float:
    """By the processor time of the whole process, the best of three."""
    best = math.inf
    for _ in range(3):
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        trackbench("replay", drive, "--tracker=pmb", "--out", new_folder())
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        best = min(best, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)
    return frames / RATE / best


def measure(kitti: Path, drive: Path, sequence: str) -> None:
    labels = read_labels(kitti, sequence)
    moving, frames = travellers(kitti, sequence, labels), labels[-1].frame + 1
    flags = [f"--rate={RATE}", "--frame=sensor", "--bearing=-40,40", "--details", "--json"]
    flags += [f"--tracker={name}" for name in LIDAR_TRACKERS]
    by_scans, by_clouds = (
        json.loads(
            trackbench("replay", drive, *flags, "--truth", write_truth(labels, hits, moving), "--out", new_folder())
        )
        for hits in (hits_in_scans(drive, labels), hits_in_clouds(drive, labels))
    )
    kinds = sorted(kind for kind, found in by_scans["pmb"]["by_class"].items() if "recall" in found)
    body = [
        [f"`{name}`", f"{found['hota']:.2f}", f"{by_clouds[name]['hota']:.2f}"]
        + [f"{found['by_class'][kind]['recall']:.2f}" for kind in kinds]
        + [f"{found['fp'] / frames:.2f}"]
        for name, found in by_scans.items()
    ]
    title = f"{drive.name}: {times_real_time(drive, frames):.0f} times real time"
    table(title, ["tracker", "HOTA", "by the clouds' points", *kinds, "false per frame"], body)


if __name__ == "__main__":
    for number, sequence in (("0005", "0000"), ("0060", "0012")):
        found = Path(os.environ["KITTI_DRIVES"]).rglob(f"2011_09_26_drive_{number}_sync/velodyne_points")
        measure(Path(sys.argv[1]) / "kitti", next(found).parent, sequence)
