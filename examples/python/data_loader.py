"""Labelled point clouds straight from the simulator, with no files in between.

`clouds` can be the `__iter__` of a PyTorch IterableDataset; give each worker seeds of its own.
"""

from collections.abc import Iterable, Iterator

import numpy as np
import trackbench
from numpy.typing import NDArray


def clouds(scene: str, seeds: Iterable[int]) -> Iterator[NDArray[np.float64]]:
    """For each scan, a row per return: x, y and z in the world, and the id of the object that was hit."""
    for seed in seeds:
        for frame in trackbench.simulate(scene, seed):
            for scan in frame.measurements:
                if scan.ranges is not None and scan.labels is not None:
                    yield np.column_stack([scan.points, scan.labels[np.isfinite(scan.ranges)]])


if __name__ == "__main__":
    points = np.concatenate(list(clouds("open-road", seeds=range(1, 4))))
    print(f"{len(points)} points, {np.sum(points[:, 3] > 0)} of them on objects")
