"""The claims of the two lidar papers."""

import csv
import statistics
from collections import defaultdict

from common import PROGRAM, ROOT, mean, metric, output_of, run, runs_in, share, table
from saved_runs import SEEDS, outside, saved, track_on

GOU_TRACKERS = ["arx", "arx-2", "arx-cv", "ekf-imm"]


def thuy() -> None:
    out = run("paper-thuy", "--save-tracks", "--set=particles=1000")
    columns = []
    for tracker in ("particle-plain", "particle"):
        errors: dict[int, list[float]] = defaultdict(list)
        separate = 0
        for truth, tracks in saved(out, "thuy-three-objects", tracker):
            times = sorted(truth)
            for step in (1, 10, 140):
                found = tracks[times[step]]
                nearest = [min([5.0, *(outside(car, t) for t in found)]) for car in truth[times[step]]]
                errors[step].append(statistics.fmean(nearest))
            separate += all(track_on(car, tracks[times[140]], 1) for car in truth[times[140]])
        columns.append(
            [
                *(mean(values, 2) for values in errors.values()),
                share(separate, SEEDS),
                mean(metric(runs_in(out, tracker, "thuy-two-scanners"), "hota_footprint"), 2),
                mean(metric(runs_in(out, tracker, "thuy-barrier-and-grass"), "fp_per_frame"), 2),
            ]
        )
    unlimited = run(
        "thuy-barrier-and-grass",
        f"--seeds={SEEDS}",
        "--set=max_length=1000",
        "--set=particles=1000",
        trackers=["particle"],
    )
    names = ["error, step 1", "error, step 10", "error, step 140", "three clusters", "two scanners", "false per frame"]
    table("Thuy", ["", "particle-plain", "particle"], zip(names, *columns, strict=True))
    print("\nFalse per frame without the length limit:", mean(metric(runs_in(unlimited), "fp_per_frame"), 2))


def gou() -> None:
    out = run("paper-gou")
    runs = runs_in(out)
    scenarios = sorted({r["scenario"] for r in runs})

    def values(scenario: str, tracker: str, name: str) -> list[float]:
        return metric((r for r in runs if (r["scenario"], r["tracker"]) == (scenario, tracker)), name)

    def cell(scenario: str, tracker: str) -> str:
        switches = values(scenario, tracker, "idsw")
        return f"{mean(values(scenario, tracker, 'hota_footprint'), 2)}, {switches.count(0)}"

    body = ([f"`{s}`", *(cell(s, t) for t in GOU_TRACKERS)] for s in scenarios)
    table(f"Gou: footprint HOTA, and runs of {SEEDS} without a switch", ["scenario", *GOU_TRACKERS], body)
    hidden = [s for s in scenarios if any(word in s for word in ("obstacle", "failure", "crossing"))]
    body = ([f"`{s}`", *(mean(values(s, t, "occlusion_rmse"), 2) for t in GOU_TRACKERS)] for s in hidden)
    table("Gou: error while hidden, m", ["scenario", *GOU_TRACKERS], body)


def background() -> None:
    text = output_of(PROGRAM.with_name("measure_background"), ROOT / "scenarios/scenes/gou/gou-avenue.toml", SEEDS)
    areas: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for row in csv.DictReader(text.splitlines()):
        areas[row["threshold"]][row["seed"]].append(float(row["cells"]))
    body = (
        [
            threshold,
            *(mean([summary(a) for a in seeds.values()], 2) for summary in (statistics.fmean, statistics.stdev)),
        ]
        for threshold, seeds in areas.items()
    )
    table("Gou, Table 4.1", ["threshold", "mean area, cells", "deviation"], body)


def main() -> None:
    thuy()
    gou()
    background()
