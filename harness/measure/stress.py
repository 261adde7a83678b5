"""How many runs `stress` and random search take to reach a narrow failure region (docs/scenarios.md)."""

import statistics

from common import Row, new_folder, rows, table, trackbench

BUDGET = 400
REPEATS = 20


def in_region(trial: Row) -> bool:
    """The walkers go so nearly in step, one behind the other, that the scanner sees a single person."""
    gaps = [3 - float(trial["delay"]) + (float(trial["pace"]) - 1.4) * time for time in (1, 8)]
    return abs(float(trial["offset"])) < 0.5 and max(map(abs, gaps)) < 0.6


def trials(method: str, seed: int) -> list[Row]:
    out = new_folder()
    flags = [f"--method={method}", f"--budget={BUDGET}", f"--seed={seed}", "--keep=1", "--confirm=2"]
    trackbench("stress", "near-miss", "--tracker=gnn", *flags, "--out", out)
    return rows(out / "trials.csv")


def row(method: str) -> list[object]:
    repeats = [trials(method, 1 + 10_000 * i) for i in range(REPEATS)]
    firsts = [next((i + 1 for i, trial in enumerate(one) if in_region(trial)), BUDGET + 1) for one in repeats]
    scored = [trial for one in repeats for trial in one]
    hota = [
        f"{statistics.fmean(float(t['hota']) for t in scored if in_region(t) == inside):.2f}"
        for inside in (True, False)
    ]
    share = f"{100 * statistics.fmean(map(in_region, scored)):.1f} %"
    return [method, statistics.median(firsts), sum(first <= 100 for first in firsts), share, *hota]


if __name__ == "__main__":
    header = ["method", "median runs", f"of {REPEATS} within 100 runs", "runs inside", "HOTA inside", "outside"]
    table("Runs until the first one in the region", header, map(row, ("cross-entropy", "random")))
