"""Random cases against the trackeval and stonesoup packages."""

import json
from datetime import datetime

import numpy as np
import pytest
from conftest import trackbench
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist
from stonesoup.metricgenerator.ospametric import GOSPAMetric, OSPAMetric
from stonesoup.types.state import State
from trackeval.metrics import CLEAR, HOTA, Identity

RENAMED = {
    "HOTA(0)": "hota0",
    "LocA(0)": "loca0",
    "HOTALocA(0)": "hotaloca0",
    "CLR_Re": "recall",
    "CLR_Pr": "precision",
}


def random_case(seed):
    """Frames of ({truth id: position}, {track id: position}), with gaps, switches, clutter and empty sides."""
    random = np.random.default_rng(seed)
    positions = random.uniform(0, random.choice([3, 10]), (random.integers(1, 8), 2))
    labels = np.arange(len(positions))
    frames = []
    for _ in range(random.integers(1, 25)):
        positions = positions + random.normal(0, 0.3, positions.shape)
        labels = np.where(random.random(len(labels)) < 0.1, random.integers(0, 12, len(labels)), labels)
        truth = {i: p for i, p in enumerate(positions) if random.random() < 0.85}
        tracks = {
            int(k): p + random.normal(0, 0.5, 2)
            for k, p in zip(labels, positions, strict=True)
            if random.random() < 0.8
        }
        tracks |= {20 + k: random.uniform(0, 10, 2) for k in range(random.poisson(0.5))}
        keep_truth = seed % 25 not in (0, 2) and random.random() < 0.9
        keep_tracks = seed % 25 not in (1, 2) and random.random() < 0.9
        frames.append((truth if keep_truth else {}, tracks if keep_tracks else {}))
    return [frame for frame in frames if any(frame)]  # A frame empty on both sides has no row in a CSV file.


def points(objects):
    return np.array(list(objects.values())).reshape(-1, 2)


def trackeval_scores(frames):
    data = {"num_timesteps": len(frames)}
    for side, name in enumerate(("gt", "tracker")):
        ids = sorted({i for frame in frames for i in frame[side]})
        data[f"{name}_ids"] = [np.array([ids.index(i) for i in frame[side]], dtype=int) for frame in frames]
        data[f"num_{name}_ids"] = len(ids)
        data[f"num_{name}_dets"] = sum(len(frame[side]) for frame in frames)
    data["similarity_scores"] = [np.maximum(0, 1 - cdist(points(a), points(b)) / 2) for a, b in frames]
    scores = {}
    for metric in (HOTA(), CLEAR({"PRINT_CONFIG": False}), Identity({"PRINT_CONFIG": False})):
        for name, value in metric.eval_sequence(data).items():
            if not name.startswith("HOTA_") and name != "MOTP_sum":
                scores[RENAMED.get(name, name.removeprefix("CLR_").lower())] = float(np.mean(value))
    return scores


def ospa_by_definition(truth, tracks, order):
    costs = np.minimum(cdist(points(truth), points(tracks)), 2) ** order
    total = costs[linear_sum_assignment(costs)].sum() + 2**order * abs(len(truth) - len(tracks))
    return (total / max(len(truth), len(tracks))) ** (1 / order)


def stonesoup_scores(frames, order):
    per_frame = []
    for truth, tracks in frames:
        true, reported = ([State(p, datetime(2000, 1, 1)) for p in side.values()] for side in (truth, tracks))
        parts = GOSPAMetric(c=2, p=order).compute_gospa_metric(reported, true)[0].value
        scores = {f"gospa_{name}": parts[name] for name in ("localisation", "missed", "false")}
        # Above order 1, Stone Soup's OSPA assigns on distance rather than on its power, and can read high.
        ospa = (
            OSPAMetric(c=2, p=1).compute_OSPA_distance(reported, true).value
            if order == 1
            else ospa_by_definition(truth, tracks, order)
        )
        per_frame.append(scores | {"gospa": parts["distance"], "ospa": ospa})
    return {name: np.mean([frame[name] for frame in per_frame]) for name in per_frame[0]} if per_frame else {}


@pytest.mark.parametrize("seed", range(500))
def test_random_case(seed, tmp_path):
    frames = random_case(seed)
    for side, name in enumerate(("truth.csv", "tracks.csv")):
        lines = [f"{t},{i},{p[0]:.17g},{p[1]:.17g}\n" for t, frame in enumerate(frames) for i, p in frame[side].items()]
        (tmp_path / name).write_text("time,id,x,y\n" + "".join(lines))
    order = 1 + seed % 2
    ours = json.loads(
        trackbench(
            "score",
            "--truth",
            tmp_path / "truth.csv",
            "--tracks",
            tmp_path / "tracks.csv",
            "--gate",
            1,
            "--order",
            order,
            "--json",
        )
    )
    expected = trackeval_scores(frames) | stonesoup_scores(frames, order)
    assert len(expected) >= 39
    assert {name: ours[name] for name in expected} == pytest.approx(expected, abs=1e-9)
