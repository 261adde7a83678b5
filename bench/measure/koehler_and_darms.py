"""The claims of the ultrasonic paper and of the fusion paper."""

import statistics
from collections import defaultdict

from common import Run, mean, metric, new_folder, place, run, runs_in, share, table
from saved_runs import SEEDS, Frames, saved, track_on

ROAD = "--set=roads=[-50, 1.75, 300, 1.75, 8]"


def warning_rates(runs: list[Run]) -> list[object]:
    cases = sum(metric(runs, "warning_cases"))
    names = ["warned_0_3s", "warned_0_6s", "warned_1_5s", "warned", "false_warnings"]
    counts = [sum(metric(runs, name)) for name in names]
    return [round(cases), *(share(count, cases) if count < cases + 1 and cases else count for count in counts)]


def koehler() -> None:
    out, hard = run("paper-koehler"), run("paper-koehler-hard")
    joined, plain = runs_in(out, "ultrasonic-pf"), runs_in(out, "ultrasonic-plain")
    groups = {"all, joined": joined, "all, plain": plain}
    for r in joined + runs_in(hard):
        groups.setdefault(r["scenario"], []).append(r)
    header = ["", "cases", "within 0.3 s", "0.6 s", "1.5 s", "at all", "false warnings"]
    table("Koehler", header, ([name, *warning_rates(runs)] for name, runs in groups.items()))

    pairs: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for a, b in zip(joined, plain, strict=True):
        for position in a.get("by_position", {}).keys() & b.get("by_position", {}).keys():
            pairs[position].append((a["by_position"][position]["error"], b["by_position"][position]["error"]))
    body = (
        [position, len(both), *(mean(side, 2) for side in zip(*both, strict=True)), mean([a - b for a, b in both], 2)]
        for position, both in sorted(pairs.items(), key=lambda item: float(item[0].split()[0]))
    )
    table("Koehler, Fig. 8: error, m", ["position", "pairs", "joined", "plain", "difference"], body)


def approach() -> None:
    out = run("darms-junction", f"--seeds={SEEDS}", "--save-tracks", trackers=["fusion"])
    first_ranges, box_ranges, same = [], [], 0
    for truth, tracks in saved(out, "darms-junction", "fusion"):
        seen = [(abs(place(car)), t) for time, (car,) in truth.items() if (t := track_on(car, tracks[time], 4))]
        points = [(r, t) for r, t in seen if t["state"].startswith("point")]
        boxes = [(r, t) for r, t in seen if t["state"].startswith("box")]
        first_ranges.append(points[0][0])
        box_ranges.append(boxes[0][0])
        same += points[0][0] > 150 and points[0][1]["id"] == boxes[0][1]["id"]
    header = ["first point, m", "first box, m", "point beyond 150 m, then box with that id"]
    table("Darms: junction", header, [[mean(first_ranges, 0), mean(box_ranges, 0), share(same, SEEDS)]])


def ghosts_per_minute(truth: Frames, tracks: Frames) -> float:
    """Ids that spend most of their life over 2 m from every vehicle."""
    on_vehicle = defaultdict(list)
    for time, found in tracks.items():
        for track in found:
            on_vehicle[track["id"]].append(any(track_on(car, [track], 2) for car in truth[time]))
    return sum(statistics.fmean(each) < 0.5 for each in on_vehicle.values()) * 60 / max(truth)


def bushes() -> None:
    trackers = ["fusion-plain", "fusion"]
    body = []
    for name, flags in (("without", []), ("with", [ROAD])):
        out = run("darms-bushes", f"--seeds={SEEDS}", "--save-tracks", *flags, trackers=trackers)
        rates = ([ghosts_per_minute(*both) for both in saved(out, "darms-bushes", t)] for t in trackers)
        body.append([name, *(mean(each, 1) for each in rates)])
    table("Darms: false observed-moving objects per minute", ["road bias", *trackers], body)


def prediction() -> None:
    flags = ("darms-car-park", f"--seeds={SEEDS}", "--save-tracks")
    now, ahead = run(*flags, trackers=["fusion"]), run(*flags, "--set=horizon=3", trackers=["fusion"])
    model, straight = [], []
    both = zip(saved(now, "darms-car-park", "fusion"), saved(ahead, "darms-car-park", "fusion"), strict=True)
    for (truth, tracks), (_, forecasts) in both:
        errors = []
        for time, cars in truth.items():
            for car, later in zip(cars, truth.get(round(time + 3, 3), []), strict=False):
                if track := track_on(car, tracks[time], 1):
                    forecast = next(t for t in forecasts[time] if t["id"] == track["id"])
                    line = place(track) + 3 * complex(float(track["vx"]), float(track["vy"]))
                    errors.append((abs(place(forecast) - place(later)), abs(line - place(later))))
        model.append(statistics.fmean(error for error, _ in errors))
        straight.append(statistics.fmean(error for _, error in errors))
    table("Darms: error 3 s ahead, m", ["its model", "a straight line"], [[mean(model, 2), mean(straight, 2)]])


def single_sensors() -> None:
    scenarios = ["darms-junction", "darms-bushes", "darms-car-park", "darms-outage"]
    kinds = ["", "radar", "beam", "planar", "layers", "roof-3d"]
    folder = new_folder()
    for kind in kinds:
        (folder / f"{kind or 'all'}.toml").write_text(f"tracker = 'fusion'\noptions.only = '{kind}'")
    names = [kind or "all" for kind in kinds]
    out = run("paper-darms", "--save-tracks", trackers=[folder / f"{name}.toml" for name in names])
    body = ([name, *(mean(metric(runs_in(out, name, s), "hota"), 2) for s in scenarios)] for name in names)
    table("Darms: HOTA by sensors used", ["sensors", *scenarios], body)

    kept = cars = 0
    for truth, tracks in saved(out, "darms-outage", "all"):
        for before, after in zip(truth[2.9], truth[6.5], strict=True):
            a, b = track_on(before, tracks[2.9], 2), track_on(after, tracks[6.5], 2)
            kept += a is not None and b is not None and a["id"] == b["id"]
            cars += 1
    print(f"\nIds that survive the outage, of {cars}: {share(kept, cars)}")


def main() -> None:
    koehler()
    approach()
    bushes()
    prediction()
    single_sensors()
