"""Every lidar tracker, with its defaults, on the real recordings: the tables of docs/validation.md."""

import json
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
from common import LIDAR_TRACKERS, new_folder, place, rows, table, trackbench
from rosbags.highlevel import AnyReader
from scipy.spatial.transform import Rotation

DATMO = ["overtakes", "overtake_ego", "parallel", "intersection"]
LASER_AHEAD = -0.12  # m, of the ego car's pose.


def replay(recording: Path, tracker: str, *flags: object) -> dict[str, Any]:
    text = trackbench("replay", recording, "--tracker", tracker, *flags, "--json", "--out", new_folder())
    scores: dict[str, Any] = json.loads(text)
    return scores


def scored(recording: Path, tracker: str, *flags: object) -> dict[str, float]:
    return replay(recording, tracker, "--frame=sensor", "--truth", recording.with_suffix(".truth.csv"), *flags)


def datmo(data: Path, name: str, tracker: str) -> dict[str, float]:
    return scored(
        data / f"datmo_cars/{name}.bag", tracker, "--pose-topic=/ego_pose", f"--mount={LASER_AHEAD},0,0", "--gate=0.5"
    )


def peer(data: Path, name: str, node: str) -> dict[str, float]:
    """The nodes also report what stands still, so only tracks that get 1 m from their start count."""
    folder = data / "datmo_cars"
    with AnyReader([folder / f"{name}.bag"]) as reader:
        poses = [reader.deserialize(raw, c.msgtype) for c, _, raw in reader.messages() if c.topic == "/ego_pose"]
    times, places, yaws = zip(*map(planar, poses), strict=True)
    published = rows(folder / f"peers/{node}.{name}.raw.csv")
    paths = defaultdict(list)
    for row in published:
        car, yaw = (np.interp(float(row["time"]), times, values) for values in (places, np.unwrap(yaws)))
        paths[row["id"]].append(car + (place(row) + LASER_AHEAD) * np.exp(1j * yaw))
    moved = {key for key, path in paths.items() if max(abs(point - path[0]) for point in path) >= 1}
    kept = new_folder() / "tracks.csv"
    kept.write_text("\n".join(["time,id,x,y", *(",".join(row.values()) for row in published if row["id"] in moved)]))
    text = trackbench("score", "--truth", folder / f"{name}.truth.csv", "--tracks", kept, "--gate=0.5", "--json")
    scores: dict[str, float] = json.loads(text)
    return scores


def planar(message: Any) -> tuple[float, complex, float]:
    stamp, at, turn = message.header.stamp, message.pose.position, message.pose.orientation
    yaw = Rotation.from_quat([turn.x, turn.y, turn.z, turn.w]).as_euler("ZYX")[0]
    return stamp.sec + stamp.nanosec / 1e9, complex(at.x, at.y), yaw


def people(data: Path, tracker: str) -> list[object]:
    folder = data / "leigh_people"
    following = scored(folder / "person_following_outdoor_1.bag", tracker, "--gate=0.75")
    corridors = scored(folder / "general_tracking_moving_1.bag", tracker, "--gate=0.75", "--bearing=-80,12")
    topics = [f"--topic=/{side}_scan" for side in ("left", "rear", "right")]
    minutes = 57.8 / 60
    empty = [
        sum(replay(folder / "negative_2.bag", tracker, topic, *flags)["track_ids"] for topic in topics) / 3 / minutes
        for flags in ([], ["--ego-motion=none"])
    ]
    per_scan = following["track_rows"] / 7170
    return [following["idsw"], following["fn"], f"{per_scan:.2f}", f"{corridors['mota']:.3f}"] + [
        f"{rate:.1f}" for rate in empty
    ]


def kitti(data: Path, tracker: str) -> list[object]:
    folder = data / "kitti_drive"
    flags = ["--frame=sensor", "--truth", folder / "truth.csv", "--bearing=-40,40", "--details"]
    found = replay(folder / "drive.clf", tracker, *flags)
    frames = len({row["time"] for row in rows(folder / "truth.csv")})
    return [*(f"{found['by_class'][kind]['recall']:.2f}" for kind in ("van", "bicycle")), f"{found['fp'] / frames:.2f}"]


def main(data: Path) -> None:
    body = (
        [f"`{t}`", *("{recall:.2f} / {mota:.2f}".format(**datmo(data, name, t)) for name in DATMO)]
        for t in LIDAR_TRACKERS
    )
    table("Model cars: share matched / MOTA", ["tracker", *DATMO], body)
    hotas = {f"`{t}`": [datmo(data, name, t)["hota"] for name in DATMO] for t in ("pmb", "ekf-imm")}
    hotas |= {node: [peer(data, name, node)["hota"] for name in DATMO] for node in ("datmo", "obstacle_detector")}
    lines = ([name, *(f"{value:.2f}" for value in [*found, np.mean(found)])] for name, found in hotas.items())
    table("Model cars: HOTA beside two ROS trackers", ["tracker", *DATMO, "mean"], lines)
    header = ["tracker", "switches", "misses", "tracks per scan", "corridors, MOTA", "false per minute", "held fixed"]
    table("People", header, ([f"`{t}`", *people(data, t)] for t in LIDAR_TRACKERS))
    header = ["tracker", "van", "cyclist", "false per frame"]
    table("KITTI", header, ([f"`{t}`", *kitti(data, t)] for t in LIDAR_TRACKERS))


if __name__ == "__main__":
    main(Path(sys.argv[1]) / "recordings")
