"""Fits pmb's judge on simulated scenes, and rewrites its weights (docs/trackers.md).

Which candidates live depends on the judge. So each round gathers examples under the last round's judge, and fits
on those of all rounds.
"""

import itertools
import shutil
import textwrap
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeAlias

import numpy as np
from common import PROGRAM, ROOT, Row, new_folder, output_of, place, rows
from judge_scenes import write_scenes
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float32]
WEIGHTS = ROOT / "trackers/src/pmb/judge_weights.inc"
WIDTHS = [77, 40, 24, 5]  # As in judge.cpp.
TRAIL, TRAVEL = 10, 42  # Of the inputs: whether it has lately left its trail, and how far it has come.
FIRST_SEED, VARIANTS = 2000, 2
# Of each round. They vary, or the judge would learn that what has no id yet never deserves one.
CONFIRMS = [0.5, 0.97, 0.7, 0.9, 0.85]
STEPS, BATCH, LEARNING_RATE, DECAY = 70000, 512, 4e-3, 0.03
SMALL, SMALL_GATE, LARGE_GATE = 1.3, 0.75, 2  # m
BLUR = 0.15  # Noise on each input, in its deviations, so that the judge leans on no detail of the simulation.
DEGREES = 5  # Of Student's t, which the offsets follow.


def first_judge() -> list[Array]:
    """A rule to start from: believe in what has come some way and shows motion."""
    layers: list[Array] = [np.zeros((inputs + 1, width), np.float32) for inputs, width in itertools.pairwise(WIDTHS)]
    layers[0][[1 + TRAIL, 1 + TRAVEL], 0] = 3, 9
    layers[1][1, 0] = layers[2][1, 0] = 1
    layers[2][0, 0] = -5
    return layers


def flat(layers: list[Array]) -> list[str]:
    return [f"{value:.4g}" for layer in layers for value in layer.ravel()]


def label(candidates: list[Row], truth: list[Row]) -> list[list[float]]:
    """For each candidate: whether it is real, and its true offset. An object goes to one that has an id, if it can."""
    pairs = []
    places = [place(candidate) for candidate in candidates]
    for j, actor in enumerate(truth):
        centre, length = place(actor), float(actor["length"])
        gate = SMALL_GATE if length < SMALL else max(LARGE_GATE, 0.45 * length)
        near = ((i, centre - at) for i, at in enumerate(places) if abs(centre - at) < gate)
        pairs += [(candidates[i]["state"][0] != "1", abs(offset), i, j, offset) for i, offset in near]
    labels = [[0.0, 0.0, 0.0] for _ in candidates]
    taken = set()
    for _, _, i, j, offset in sorted(pairs, key=lambda pair: pair[:4]):
        if j not in taken and not labels[i][0]:
            taken.add(j)
            labels[i] = [1, offset.real, offset.imag]
    return labels


def examples_of(run: Path) -> Array:
    """Rows of: real or not, the offset along the judge's two axes, and the judge's inputs."""
    truth, frames = defaultdict(list), defaultdict(list)
    for row in rows(run / "tracks-t.csv"):
        if row["id"]:
            frames[row["time"]].append(row)
    moved = set()
    for row in rows(run / "truth.csv"):
        if row["id"] and (row["id"] in moved or abs(complex(float(row["vx"]), float(row["vy"]))) > 0.1):
            moved.add(row["id"])
            truth[row["time"]].append(row)
    candidates = [row for frame in frames.values() for row in frame]
    labels = np.array([own for time, frame in frames.items() for own in label(frame, truth[time])]).reshape(-1, 3)
    inputs = np.fromstring(" ".join(row["state"][2:] for row in candidates), sep=" ").reshape(-1, WIDTHS[0])
    vx, vy, yaw = (np.array([float(row[key]) for row in candidates]) for key in ("vx", "vy", "yaw"))
    offsets = [labels[:, 1] * x + labels[:, 2] * y for x, y in ((vx, vy), (np.cos(yaw), np.sin(yaw)))]
    return np.column_stack([labels[:, 0], *offsets, inputs]).astype(np.float32)


def gather(layers: list[Array], seed: int, confirm: float) -> Array:
    scenes, out = new_folder(), new_folder()
    write_scenes(scenes, seed, VARIANTS)
    (out / "t.toml").write_text(f"tracker = 'pmb-candidates'\noptions.weights = [{', '.join(flat(layers))}]")
    flags = [f"--tracker={out / 't.toml'}", f"--seed={seed}", f"--set=confirm_existence={confirm}", "--save-tracks"]
    output_of(PROGRAM.with_name("pmb_candidates"), "run", scenes, *flags, "--out", out)
    with ProcessPoolExecutor() as pool:
        examples = np.concatenate(list(pool.map(examples_of, sorted(out.glob("runs/*")))))
    shutil.rmtree(out)
    return examples


def slopes_of(verdicts: Array, examples: Array) -> Array:
    """Of the negative log-likelihood: Bernoulli for being real, Student's t for the offset of what is."""
    real, sigmas = examples[:, :1], np.exp(np.clip(verdicts[:, 3:], -4, 3))
    errors = (verdicts[:, 1:3] - examples[:, 1:3]) / sigmas
    pull = (DEGREES + 1) * errors / (DEGREES + errors**2)
    chance = 1 / (1 + np.exp(-np.clip(verdicts[:, :1], -30, 30)))
    # The deviations are fitted as a Gaussian's, since that is how they are read.
    spread = 1 - np.minimum(errors**2, 50)
    return np.hstack([chance - real, 0.1 * real * pull / np.sqrt(sigmas), 0.05 * real * spread]) / len(examples)


def fit(examples: Array, steps: int) -> list[Array]:
    """By AdamW, on standardised inputs."""
    random = np.random.default_rng(1)
    middle, scale = examples[:, 3:].mean(axis=0), examples[:, 3:].std(axis=0) + 0.05
    layers = [
        (random.normal(size=(inputs + 1, width)) / np.sqrt(2 * inputs)).astype(np.float32)
        for inputs, width in itertools.pairwise(WIDTHS)
    ]
    noise = random.standard_normal((20 * BATCH, WIDTHS[0]), np.float32)
    means, squares = ([np.zeros_like(layer) for layer in layers] for _ in range(2))
    for step in range(steps):
        batch = examples[random.integers(len(examples), size=BATCH)]
        values = [(batch[:, 3:] - middle) / scale + BLUR * noise[random.integers(len(noise), size=BATCH)]]
        for layer in layers:
            sums = values[-1] @ layer[1:] + layer[0]
            values.append(sums if layer is layers[-1] else np.maximum(sums, 0))
        slopes = slopes_of(values.pop(), batch)
        rate = LEARNING_RATE * min(step / 200, 1 - step / steps)
        for layer, below, mean, square in reversed(list(zip(layers, values, means, squares, strict=True))):
            gradient = np.vstack([slopes.sum(axis=0), below.T @ slopes])
            slopes = slopes @ layer[1:].T * (below > 0)
            mean += 0.1 * (gradient - mean) + 1e-20
            square += 0.01 * (gradient**2 - square) + 1e-20
            layer -= rate * (mean / np.sqrt(square + 1e-14) + DECAY * layer)
    layers[0][1:] /= scale[:, None]
    layers[0][0] -= middle @ layers[0][1:]
    return layers


def write(layers: list[Array]) -> None:
    numbers = textwrap.fill(", ".join(flat(layers)), 110, break_on_hyphens=False)
    WEIGHTS.write_text(f"// Written by ./dev measure fit_judge.\n{numbers}\n")


if __name__ == "__main__":
    judge = first_judge()
    gathered = []
    for number, confirm in enumerate(CONFIRMS):
        gathered.append(gather(judge, FIRST_SEED + 100 * number, confirm))
        print(f"round {number + 1}: {len(gathered[-1])} examples, {gathered[-1][:, 0].mean():.0%} real", flush=True)
        # The first rule's examples only serve to get started.
        judge = fit(np.concatenate(gathered[min(number, 1) :]), STEPS if number == len(CONFIRMS) - 1 else STEPS // 15)
    write(judge)
