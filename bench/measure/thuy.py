"""The figures of docs/papers/thuy.md."""

import statistics

from common import mean, metric, run, runs_in, share, table, variant
from saved_runs import SEEDS, Frames, outside, saved, track_on

LAST_STEP = 140


def error(truth: Frames, tracks: Frames, step: int) -> float | None:
    """From each track to the nearest car's outline, m."""
    time = sorted(truth)[step]
    distances = [min(outside(car, track) for car in truth[time]) for track in tracks[time]]
    return statistics.fmean(distances) if distances else None


def one_each(truth: Frames, tracks: Frames) -> bool:
    time = sorted(truth)[LAST_STEP]
    return len(tracks[time]) == len(truth[time]) and all(track_on(car, tracks[time], 1) for car in truth[time])


def strays(truth: Frames, tracks: Frames) -> float:
    """Tracks a frame that lie over 1 m from every car."""
    return statistics.fmean(
        sum(all(outside(car, t) > 1 for car in truth[time]) for t in tracks[time]) for time in truth
    )


def main() -> None:
    trackers = {
        "published": variant("published", "particle-plain"),
        "short-d0": variant("short-d0", "particle-plain", jump_bias=0.45),
        "published-unlimited": variant("published-unlimited", "particle-plain", max_length=1000),
        "ours": variant("ours", "particle"),
        "ours-unlimited": variant("ours-unlimited", "particle", max_length=1000),
    }
    out = run("paper-thuy", "--save-tracks", trackers=trackers.values())
    body = []
    for name in trackers:
        three = list(saved(out, "thuy-three-objects", name))
        errors = ([e for both in three if (e := error(*both, step)) is not None] for step in (0, 10, LAST_STEP))
        passing = runs_in(out, name, "thuy-two-scanners")
        body.append(
            [
                name,
                *(mean(values, 2) for values in errors),
                share(sum(one_each(*both) for both in three), SEEDS),
                *(mean(metric(passing, score), 2) for score in ("hota_footprint", "recall")),
                mean([strays(*both) for both in saved(out, "thuy-barrier-and-grass", name)], 1),
            ]
        )
    header = ["error, step 0", "step 10", "step 140", "three clusters", "two scanners", "recall", "false a frame"]
    table("Thuy", ["", *header], body)


if __name__ == "__main__":
    main()
