"""Whole processes beside their Python peers, and peak memory against length (docs/performance.md)."""

import sys
import time
from pathlib import Path

from common import PROGRAM, new_folder, output_of, table

TRACKEVAL = """
import sys, trackeval
from trackeval.metrics import CLEAR, HOTA, Identity
quiet = dict.fromkeys(["PRINT_CONFIG", "PLOT_CURVES", "OUTPUT_DETAILED", "OUTPUT_SUMMARY", "TIME_PROGRESS"], False)
data = trackeval.datasets.MotChallenge2DBox({
    "GT_FOLDER": sys.argv[1], "GT_LOC_FORMAT": "{gt_folder}/gt.txt", "TRACKERS_FOLDER": sys.argv[1],
    "TRACKERS_TO_EVAL": [""], "TRACKER_SUB_FOLDER": "", "SKIP_SPLIT_FOL": True, "SEQ_INFO": {"tracks": 1050}})
trackeval.Evaluator(quiet).evaluate([data], [HOTA(), CLEAR(), Identity()])
"""
# It decodes the same streams that trackbench does.
ROSBAGS = """
import sys, pathlib, rosbags.highlevel
with rosbags.highlevel.AnyReader([pathlib.Path(sys.argv[1])]) as reader:
    for connection, _, data in reader.messages():
        if connection.msgtype.endswith(("LaserScan", "TFMessage", "Odometry", "PoseStamped")):
            reader.deserialize(data, connection.msgtype)
"""


def race(work: str, ours: list[object], script: str, argument: Path) -> list[str]:
    """The best of seven turns each, taken alternately."""
    best = [1e9, 1e9]
    for _ in range(7):
        for side, command in enumerate(([PROGRAM, *ours], [sys.executable, "-c", script, argument])):
            start = time.perf_counter()
            output_of(*command)
            best[side] = min(best[side], time.perf_counter() - start)
    return [work, f"{best[0]:.3f} s", f"{best[1]:.2f} s", f"{best[1] / best[0]:.0f}"]


def speed(data: Path) -> None:
    mot = data / "scoring/mot/MOT17-MPNTrack/MOT17-04-SDP"
    score: list[object] = ["score", "--format=mot17", "--truth", mot / "gt.txt", "--tracks", mot / "tracks.txt"]
    body = [race("score MOT17-04, beside TrackEval", score, TRACKEVAL, mot)]
    for name in ("general_tracking_moving_1", "person_following_outdoor_1"):
        bag = data / f"recordings/leigh_people/{name}.bag"
        body.append(race(f"read `{name}`, beside rosbags", ["inspect", bag], ROSBAGS, bag))
    table("Speed", ["work", "trackbench", "peer", "ratio"], body)


def peak(*arguments: object) -> str:
    report = new_folder() / "kilobytes"
    output_of("/usr/bin/time", "--format=%M", "--output", report, PROGRAM, *arguments)
    return f"{int(report.read_text()) / 1024:.1f} MB"


def memory() -> None:
    body = []
    for duration in (60, 600):
        out = new_folder()
        recording = out / "set/junction-roadside-1/recording.mcap"
        generated = peak("generate", "junction-roadside", f"--set=duration={duration}", "--out", out / "set")
        converted = (peak("convert", recording, out / f"copy.{kind}") for kind in ("csv", "mcap"))
        body.append([f"{duration} s", generated, *converted])
    table("Peak memory", ["length", "`generate`", "`convert` to CSV", "`convert` to MCAP"], body)


if __name__ == "__main__":
    speed(Path(sys.argv[1]))
    memory()
