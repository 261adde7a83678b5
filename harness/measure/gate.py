"""The gate's calibration (docs/gate.md): `particle` on `standard`, at the suite's own seeds and rules."""

import itertools
import json
import random
import statistics
import subprocess
from collections.abc import Iterable
from pathlib import Path

from common import PROGRAM, metric, new_folder, run, runs_in, share, table

POOL = 8
COMPARISONS = 200
WORSE = "lifecycle.confirm_distance=0.7"


def pool(first_seed: int, *flags: str) -> list[Path]:
    return [run("standard", f"--tracker-seed={first_seed + i}", *flags, trackers=["particle"]) for i in range(POOL)]


def deal(folders: list[Path], dealer: random.Random) -> Iterable[Path]:
    """Pairs of result sets in which each run has two different tracker seeds, drawn from the pool.

    Runs are independent of each other, so each set is one that whole runs of the suite could have given.
    """
    documents = [json.loads((folder / "results.json").read_text()) for folder in folders]
    versions = list(zip(*(document["runs"] for document in documents), strict=True))
    out = new_folder()
    while True:
        for side, runs in enumerate(zip(*(dealer.sample(each, 2) for each in versions), strict=True)):
            path = out / f"{side}.json"
            path.write_text(json.dumps(documents[0] | {"runs": runs}))
            yield path


def alarms(pairs: Iterable[tuple[Path, Path]]) -> str:
    codes = [
        subprocess.run([PROGRAM, "gate", baseline, candidate], capture_output=True).returncode
        for baseline, candidate in itertools.islice(pairs, COMPARISONS)
    ]
    assert set(codes) <= {0, 1}
    return share(sum(codes), len(codes))


def hota(folders: list[Path]) -> float:
    return statistics.fmean(value for folder in folders for value in metric(runs_in(folder), "hota"))


if __name__ == "__main__":
    dealer = random.Random(1)
    same, worse = pool(1), pool(1 + POOL, f"--set={WORSE}")
    sets = iter(deal(same, dealer))
    false_alarms = alarms(zip(sets, sets, strict=True))
    caught = alarms(zip(deal(same, dealer), deal(worse, dealer), strict=True))
    body = [["itself", "0", false_alarms], [f"`{WORSE}`", f"{hota(same) - hota(worse):.4f}", caught]]
    table(f"{COMPARISONS} comparisons each", ["candidate", "true loss of HOTA", "exit code 1"], body)
