"""Builds labelled point clouds from a generated run's arrays, with NumPy alone.

trackbench generate smoke --out data
python point_cloud.py data/open-road-1
"""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray


def point_cloud(run: Path, lidar: str, scan: int) -> NDArray[np.float64]:
    """A row per return: x, y and z in the world, intensity, and the id of the object that was hit."""
    ranges, intensities, instances, angles, delays, pose = (
        np.load(run / f"{lidar}.{name}.npy", mmap_mode="r")[scan]
        for name in ("ranges", "intensities", "instances", "angles", "beam_times", "poses")
    )
    hit = np.isfinite(ranges)
    layer, _, beam = np.nonzero(hit)
    x, y, z, yaw, vx, vy, yaw_rate = pose
    elevation, delay = np.load(run / f"{lidar}.elevations.npy")[layer], delays[beam]
    bearing, level = yaw + yaw_rate * delay + angles[beam], ranges[hit] * np.cos(elevation)
    east, north = x + vx * delay + level * np.cos(bearing), y + vy * delay + level * np.sin(bearing)
    return np.column_stack([east, north, z + ranges[hit] * np.sin(elevation), intensities[hit], instances[hit]])


if __name__ == "__main__":
    for path in sorted(Path(sys.argv[1]).glob("*.ranges.npy")):
        name = path.name.removesuffix(".ranges.npy")
        points = point_cloud(path.parent, name, -1)
        print(f"{name}: {len(points)} points in its last scan, {np.sum(points[:, 4] > 0)} of them on objects")
