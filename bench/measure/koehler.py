"""The figures of docs/papers/koehler.md. Seeds start at 1; tuning used those from 1000."""

import statistics
from collections import defaultdict

from common import ROOT, Run, mean, metric, new_folder, run, runs_in, share, table

PUBLISHED, OURS, PLAIN = "ultrasonic-published", "ultrasonic-pf", "ultrasonic-plain"
SEEDS = "--seeds=40"
NOT_MOTORWAY = ["koehler-parked-cars", "koehler-oncoming"]
RATES = ["cases", "within 0.3 s", "0.6 s", "1.5 s", "at all", "false warnings", "time falsely warned"]


def rates(runs: list[Run]) -> list[object]:
    """False warnings are also given as a share of the cases, unless they outnumber them."""
    cases = round(sum(metric(runs, "warning_cases")))
    warned = [sum(metric(runs, name)) for name in ("warned_0_3s", "warned_0_6s", "warned_1_5s", "warned")]
    false = round(sum(metric(runs, "false_warnings")))
    return [
        cases,
        *(f"{100 * count / cases:.1f} %" if cases else "" for count in warned[:-1]),
        share(warned[-1], cases) if cases else "",
        f"{false}: {share(false, cases)}" if false < cases else false,
        mean([100 * part for part in metric(runs, "false_warning_share")], 2) + " %",
    ]


def warnings() -> None:
    out = run("paper-koehler", trackers=[PUBLISHED, OURS, PLAIN])
    hard = run("paper-koehler-hard", trackers=[PUBLISHED, OURS])
    table("paper-koehler", ["tracker", *RATES], ([t, *rates(runs_in(out, t))] for t in (PUBLISHED, OURS, PLAIN)))
    for tracker in (PUBLISHED, OURS):
        scenes: dict[str, list[Run]] = defaultdict(list)
        for r in runs_in(out, tracker) + runs_in(hard, tracker):
            scenes[r["scenario"]].append(r)
        table(tracker, ["scene", *RATES], ([scene, *rates(runs)] for scene, runs in scenes.items()))

    motorway = sorted({r["scenario"] for r in runs_in(out)} - set(NOT_MOTORWAY))
    open_road = run(*motorway, "--seeds=80", "--set=verge=9", trackers=[PUBLISHED])
    groups = {
        "motorway, rails as bundled": [r for r in runs_in(out, PUBLISHED) if r["scenario"] in motorway],
        "motorway, rails out of range": runs_in(open_road),
        "motorbikes, rails out of range": runs_in(open_road, scenario="koehler-motorbike"),
    }
    table("As published, and the guard rails", ["", *RATES], ([name, *rates(runs)] for name, runs in groups.items()))


def thresholds() -> None:
    """Whether a far stricter detector, as published, rejects a guard rail."""
    changes = ["detector.evidence=20", "detector.min_speed_share=0.9", "detector.max_spread=0.1", "filter.eta=1"]
    body = (
        [change, *rates(runs_in(run("koehler-overtaken", "--seeds=30", f"--set={change}", trackers=[PUBLISHED])))]
        for change in changes
    )
    table("As published, with stricter thresholds", ["", *RATES], body)


def rain() -> None:
    body = []
    for rate in (0, 30, 100):
        flags = ("--seeds=80", "--set=verge=9", f"--set=weather.rain_rate={rate}")
        body.append([rate, *rates(runs_in(run("koehler-heavy-rain", *flags, trackers=[PUBLISHED])))])
    table("As published, in rain, with the rails out of range", ["rain, mm/h", *RATES], body)


def motorbikes() -> None:
    settings = [(strength, "pole_range=3") for strength in (0.15, 0.3, 0.6, 1)]
    settings += [(0.3, "pole_range=5"), (1, "pole_range=4"), (1, "pole_range=5"), (0.3, "ideal=true")]
    body = []
    for strength, sensor in settings:
        flags = (f"--set=acoustic={strength}", f"--set=rig.array.set.{sensor}")
        out = run("koehler-motorbike-2", SEEDS, *flags, trackers=[PUBLISHED, OURS])
        names = ("warned_0_3s", "warned_0_6s", "warned", "false_warnings")
        counts = (", ".join(f"{sum(metric(runs_in(out, t), name)):.0f}" for name in names) for t in (PUBLISHED, OURS))
        body.append([strength, sensor, *counts])
    title = "Of 40 motorbikes: within 0.3 s, within 0.6 s, at all; and false warnings"
    table(title, ["acoustic strength", "sensor", PUBLISHED, OURS], body)


def paired_errors(joined: list[Run], plain: list[Run]) -> list[dict[str, tuple[float, float]]]:
    """For each seed, both errors at the places where both had a track."""
    places = ((a.get("by_position", {}), b.get("by_position", {})) for a, b in zip(joined, plain, strict=True))
    return [{place: (a[place]["error"], b[place]["error"]) for place in a if place in b} for a, b in places]


def comparison(pairs: list[tuple[float, float]]) -> list[object]:
    return [len(pairs), *(mean(side, 2) for side in zip(*pairs, strict=True)), mean([a - b for a, b in pairs], 2)]


def weighting() -> None:
    """Fig. 8: joined weighting against the plain product."""
    published_plain = new_folder() / "published-plain.toml"
    published = (ROOT / "scenarios/trackers" / f"{PUBLISHED}.toml").read_text()
    published_plain.write_text(published + "filter.joined = false\n")
    header = ["pairs", "joined", "plain", "difference"]
    overall = []
    for sensor in ("ideal=true", "pole_range=3", "pole_range=2"):
        trackers = [PUBLISHED, published_plain, OURS, PLAIN]
        out = run("koehler-overtaken-2", "--seeds=80", f"--set=rig.array.set.{sensor}", trackers=trackers)
        for joined, plain in ((PUBLISHED, published_plain.stem), (OURS, PLAIN)):
            passes = [each for each in paired_errors(runs_in(out, joined), runs_in(out, plain)) if each]
            means = [
                (statistics.fmean(a for a, _ in each.values()), statistics.fmean(b for _, b in each.values()))
                for each in passes
            ]
            overall.append([sensor, joined, *comparison(means)])
            if sensor == "pole_range=3":
                places = sorted({place for each in passes for place in each}, key=lambda name: float(name.split()[0]))
                body = ([place, *comparison([each[place] for each in passes if place in each])] for place in places)
                table(f"Fig. 8, {joined}: error, m", ["place", *header], body)
    table("Mean error of a pass, m", ["sensor", "tracker", *header], overall)


def main() -> None:
    warnings()
    thresholds()
    rain()
    motorbikes()
    weighting()


if __name__ == "__main__":
    main()
