"""The gate's calibration (docs/gate.md): `particle` on `standard`, at the suite's own seeds and rules."""

import json
import random
import statistics
import subprocess
from pathlib import Path

from common import PROGRAM, metric, new_folder, run, runs_in, share, table

POOL = 5
COMPARISONS = 200
WORSE = "lifecycle.confirm_distance = 0.55"


def run_pool() -> list[Path]:
    """The tracker and a slightly worse one, under several tracker seeds."""
    worse = new_folder() / "worse.toml"
    worse.write_text(f"tracker = 'particle'\noptions.{WORSE}")
    return [run("standard", f"--tracker-seed={seed + 1}", trackers=["particle", worse]) for seed in range(POOL)]


def alarms(pool: list[Path], candidate: str, lower_by: float = 0) -> str:
    """For each comparison, every run draws two different tracker seeds from the pool.

    Runs are independent of each other, so each side is a set that one run of the suite could have given.
    """
    dealer, out = random.Random(1), new_folder()
    document = json.loads((pool[0] / "results.json").read_text())
    sides = [[runs_in(folder, tracker) for folder in pool] for tracker in ("particle", candidate)]
    for runs in sides[1]:
        for each in runs:
            each["metrics"]["hota"] -= lower_by
    raised = 0
    for _ in range(COMPARISONS):
        seeds = [dealer.sample(range(POOL), 2) for _ in sides[0][0]]
        for side, versions in enumerate(sides):
            runs = [versions[pair[side]][index] for index, pair in enumerate(seeds)]
            (out / f"{side}.json").write_text(json.dumps(document | {"runs": runs}))
        gate = subprocess.run([PROGRAM, "gate", out / "0.json", out / "1.json"], capture_output=True)
        assert gate.returncode in (0, 1), gate.stderr
        raised += gate.returncode
    return share(raised, COMPARISONS)


def hota(pool: list[Path], tracker: str) -> float:
    return statistics.fmean(value for folder in pool for value in metric(runs_in(folder, tracker), "hota"))


if __name__ == "__main__":
    pool = run_pool()
    loss = hota(pool, "particle") - hota(pool, "worse")
    body = [["itself", "0", alarms(pool, "particle")], [f"`{WORSE}`", f"{loss:.4f}", alarms(pool, "worse")]]
    body.append(["itself, with HOTA alone lowered", "0.02", alarms(pool, "particle", 0.02)])
    table(f"{COMPARISONS} comparisons each", ["candidate", "true loss of HOTA", "exit code 1"], body)
