"""The figures of docs/papers/darms.md."""

import itertools
import math
import statistics
from collections import defaultdict
from pathlib import Path

from common import Row, mean, metric, place, run, runs_in, share, table, variant
from saved_runs import SEEDS, Frames, saved, track_on

ROAD = "--set=roads=[-50, 1.75, 300, 1.75, 8]"
TRACKERS = ["fusion-plain", "fusion"]
HORIZON = 3  # s


def approach() -> None:
    out = run("darms-junction", f"--seeds={SEEDS}", "--save-tracks", trackers=TRACKERS)
    body = []
    for tracker in TRACKERS:
        first_ranges, box_ranges, same = [], [], 0
        for truth, tracks in saved(out, "darms-junction", tracker):
            seen = [(abs(place(car)), t) for time, (car,) in truth.items() if (t := track_on(car, tracks[time], 4))]
            points = [(r, t) for r, t in seen if t["state"].startswith("point")]
            boxes = [(r, t) for r, t in seen if t["state"].startswith("box")]
            first_ranges.append(points[0][0])
            box_ranges.append(boxes[0][0])
            same += points[0][0] > 150 and points[0][1]["id"] == boxes[0][1]["id"]
        body.append([tracker, mean(first_ranges, 0), mean(box_ranges, 0), share(same, SEEDS)])
    table("Darms: junction", ["", "first point, m", "first box, m", "point beyond 150 m, then box with that id"], body)


def ghosts_per_minute(truth: Frames, tracks: Frames) -> float:
    """Ids that spend most of their life over 2 m from every vehicle."""
    on_vehicle = defaultdict(list)
    for time, found in tracks.items():
        for track in found:
            on_vehicle[track["id"]].append(any(track_on(car, [track], 2) for car in truth[time]))
    return sum(statistics.fmean(each) < 0.5 for each in on_vehicle.values()) * 60 / max(truth)


def bushes() -> None:
    body = []
    for name, flags in (("without", []), ("with", [ROAD])):
        out = run("darms-bushes", f"--seeds={SEEDS}", "--save-tracks", *flags, trackers=TRACKERS)
        rates = ([ghosts_per_minute(*both) for both in saved(out, "darms-bushes", t)] for t in TRACKERS)
        body.append([name, *(mean(each, 1) for each in rates)])
    table("Darms: false observed-moving objects per minute", ["road bias", *TRACKERS], body)


def steering(way: list[Row]) -> str:
    """From a car's true rows, a tenth of a second apart."""
    turns = [math.remainder(float(b["yaw"]) - float(a["yaw"]), math.tau) for a, b in itertools.pairwise(way)]
    return "changes" if max(turns) - min(turns) > 0.005 else "straight" if abs(turns[0]) < 0.005 else "steady turn"


def prediction() -> None:
    flags = ("darms-car-park", f"--seeds={SEEDS}", "--save-tracks")
    now, ahead = run(*flags, trackers=TRACKERS), run(*flags, f"--set=horizon={HORIZON}", trackers=TRACKERS)
    body = []
    for tracker in TRACKERS:
        by_case: dict[str, list[tuple[float, float]]] = defaultdict(list)
        both = zip(saved(now, "darms-car-park", tracker), saved(ahead, "darms-car-park", tracker), strict=True)
        for (truth, tracks), (_, forecasts) in both:
            errors = defaultdict(list)
            for time in list(truth):
                for car in truth[time]:
                    times = (round(time + tenth / 10, 3) for tenth in range(-10, 10 * HORIZON + 1))
                    way = [row for t in times for row in truth.get(t, []) if row["id"] == car["id"]]
                    if len(way) <= 10 * (HORIZON + 1) or not (track := track_on(car, tracks[time], 1)):
                        continue
                    forecast = next(t for t in forecasts[time] if t["id"] == track["id"])
                    line = place(track) + HORIZON * complex(float(track["vx"]), float(track["vy"]))
                    errors[steering(way)].append((abs(place(forecast) - place(way[-1])), abs(line - place(way[-1]))))
            for case, pairs in errors.items():
                by_case[case].append((statistics.fmean(a for a, _ in pairs), statistics.fmean(b for _, b in pairs)))
        body += [
            [tracker, case, len(p), *(mean(side, 2) for side in zip(*p, strict=True))] for case, p in by_case.items()
        ]
    table("Darms: error 3 s ahead, m", ["", "steering", "runs", "its model", "a straight line"], body)


def single_sensors() -> None:
    scenarios = ["darms-junction", "darms-bushes", "darms-car-park", "darms-outage"]
    files = [
        variant(kind or "all", "fusion", only=kind) for kind in ("", "radar", "beam", "planar", "layers", "roof-3d")
    ]
    files.append(variant("published", "fusion-plain"))
    out = run("paper-darms", "--save-tracks", trackers=files)
    body = ([f.stem, *(mean(metric(runs_in(out, f.stem, s), "hota"), 2) for s in scenarios)] for f in files)
    table("Darms: HOTA by sensors used", ["sensors", *scenarios], body)
    for tracker in ("published", "all"):
        outage(out, tracker)


def outage(out: Path, tracker: str) -> None:
    kept = cars = 0
    for truth, tracks in saved(out, "darms-outage", tracker):
        for before, after in zip(truth[2.9], truth[6.5], strict=True):
            a, b = track_on(before, tracks[2.9], 2), track_on(after, tracks[6.5], 2)
            kept += a is not None and b is not None and a["id"] == b["id"]
            cars += 1
    print(f"\nIds of {tracker} that survive the outage, of {cars}: {share(kept, cars)}")


def main() -> None:
    approach()
    bushes()
    prediction()
    single_sensors()


if __name__ == "__main__":
    main()
