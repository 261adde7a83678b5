"""Every lidar tracker, with its defaults, on the real recordings: the tables of docs/validation.md."""

import json
import sys
from pathlib import Path
from typing import Any

from common import LIDAR_TRACKERS, new_folder, rows, table, trackbench

DATMO = ["overtakes", "overtake_ego", "parallel", "intersection"]


def replay(recording: Path, tracker: str, *flags: object) -> dict[str, Any]:
    text = trackbench("replay", recording, "--tracker", tracker, *flags, "--json", "--out", new_folder())
    scores: dict[str, Any] = json.loads(text)
    return scores


def scored(recording: Path, tracker: str, *flags: object) -> dict[str, float]:
    return replay(recording, tracker, "--frame=sensor", "--truth", recording.with_suffix(".truth.csv"), *flags)


def datmo(data: Path, name: str, tracker: str) -> dict[str, float]:
    return scored(data / f"datmo_cars/{name}.bag", tracker, "--pose-topic=/ego_pose", "--mount=-0.12,0,0", "--gate=0.5")


def people(data: Path, tracker: str) -> list[object]:
    folder = data / "leigh_people"
    following = scored(folder / "person_following_outdoor_1.bag", tracker, "--gate=0.75")
    corridors = scored(folder / "general_tracking_moving_1.bag", tracker, "--gate=0.75", "--bearing=-80,12")
    topics = [f"--topic=/{side}_scan" for side in ("left", "rear", "right")]
    minutes = 57.8 / 60
    empty = [
        sum(replay(folder / "negative_2.bag", tracker, topic, *flags)["track_ids"] for topic in topics) / 3 / minutes
        for flags in ([], ["--ego-motion=scan-matching"])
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
    header = ["tracker", "switches", "misses", "tracks per scan", "corridors, MOTA", "false per minute", "matched"]
    table("People", header, ([f"`{t}`", *people(data, t)] for t in LIDAR_TRACKERS))
    header = ["tracker", "van", "cyclist", "false per frame"]
    table("KITTI", header, ([f"`{t}`", *kitti(data, t)] for t in LIDAR_TRACKERS))


if __name__ == "__main__":
    main(Path(sys.argv[1]) / "recordings")
