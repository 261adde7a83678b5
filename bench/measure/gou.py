"""The figures of docs/papers/gou.md."""

import csv
import statistics
from collections import defaultdict
from pathlib import Path

from common import PROGRAM, ROOT, Run, mean, metric, new_folder, output_of, run, runs_in, table, variant
from saved_runs import SEEDS

FINE_SCANNER = {"step_deg": 0.02, "range_sigma": 0, "quantisation": 0, "interlace": 1, "divergence": 0}


def compare(title: str, runs: list[Run], trackers: list[str], score: str) -> None:
    def cell(scenario: str, tracker: str) -> str:
        own = [r for r in runs if (r["scenario"], r["tracker"]) == (scenario, tracker)]
        return f"{mean(metric(own, score), 2)}, {metric(own, 'idsw').count(0)}"

    body = ([f"`{s}`", *(cell(s, t) for t in trackers)] for s in sorted({r["scenario"] for r in runs}))
    table(f"Gou: {title}, and runs of {SEEDS} without a switch", ["scenario", *trackers], body)


def scenes() -> None:
    trackers = ["arx-plain", "arx", "ekf-imm"]
    compare("footprint HOTA", runs_in(run("paper-gou", "paper-gou-2", trackers=trackers)), trackers, "hota_footprint")


def prediction() -> None:
    files = [
        variant("order-3", "arx-plain"),
        variant("order-2", "arx-plain", model="arx2"),
        variant("steady", "arx-plain", model="constant-velocity"),
        variant("whole-views", "arx-plain", whole_views=True),
        variant("early-map", "arx-plain", static_after=20),
        variant("best-first", "arx-plain", association="best-first"),
        variant("ours", "arx"),
        variant("imm", "ekf-imm"),
    ]
    names = [file.stem for file in files]
    hidden = ["obstacle-4m", "obstacle-4m-short", "obstacle-5m", "changing-acceleration"]
    hidden += ["crossing-pedestrians-2", "failure-pedestrian", "failure-vehicle"]
    out = run(*(f"gou-{name}" for name in hidden), f"--seeds={SEEDS}", trackers=files)
    compare("error while hidden, m", runs_in(out), names, "occlusion_rmse")
    fine = (f"--set=sensor.roadside.{key}={value}" for key, value in FINE_SCANNER.items())
    out = run("gou-obstacle-5m", "gou-changing-acceleration", f"--seeds={SEEDS}", *fine, trackers=files)
    compare("the same with a fine scanner without noise", runs_in(out), names, "occlusion_rmse")


def avenue() -> None:
    """What the published tracker loses to the hedge, and to objects that stand."""
    files = [variant("published", "arx-plain"), variant("protected", "arx-plain", protect_tracks=True)]
    out = run(
        bare_avenue(), "gou-avenue", "gou-four-way-stop", "gou-forward-backward", f"--seeds={SEEDS}", trackers=files
    )
    scores = ["recall", "precision", "idsw"]
    groups = sorted({(r["tracker"], r["scenario"]) for r in runs_in(out)})
    table(
        "Gou: traffic",
        ["", "", *scores],
        ([*g, *(mean(metric(runs_in(out, *g), m), 2) for m in scores)] for g in groups),
    )


def bare_avenue() -> Path:
    """With a wall in place of the hedge."""
    path = new_folder() / "with-a-wall.toml"
    path.write_text((ROOT / "scenarios/scenes/gou/gou-avenue.toml").read_text().replace('material = "vegetation"', ""))
    return path


def background(scene: Path) -> None:
    text = output_of(PROGRAM.with_name("measure_background"), scene, SEEDS)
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
    table(f"Gou, Table 4.1: {scene.stem}", ["threshold", "mean area, cells", "deviation"], body)


def main() -> None:
    scenes()
    prediction()
    avenue()
    background(ROOT / "scenarios/scenes/gou/gou-avenue.toml")
    background(bare_avenue())


if __name__ == "__main__":
    main()
