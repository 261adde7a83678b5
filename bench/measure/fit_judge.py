"""Fits pmb's judge on simulated scenes, and rewrites its weights (docs/trackers.md).

Which candidates live depends on the judge. So each round gathers examples under the last round's judge, and fits
on those of all rounds.
"""

import re
import shutil
import textwrap
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from common import PROGRAM, ROOT, Row, new_folder, output_of, place, rows
from judge_scenes import write_scenes
from perceptron import Array, as_text, empty, fit

SOURCES = ROOT / "trackers/src/pmb"
NATURE_WIDTHS, CENTRE_WIDTHS = [40, 24, 4], [32, 24, 4]
GHOST, PIECE, MOVER, STANDING = range(4)  # As Judge::Nature.
FIRST_SEED, VARIANTS = 2000, 2
# Of each round. They vary, or the judge would learn that what has no id yet never deserves one.
SETTINGS = [(0.5, "true"), (0.97, "false"), (0.7, "true"), (0.9, "false"), (0.85, "false")]
STEPS = 70000
SMALL, SMALL_GATE, LARGE_GATE = 1.3, 0.75, 2  # m
NATURE_BLUR, CENTRE_BLUR = 0.15, 0.08  # So that the judge leans on no detail of the simulation.
DEGREES = 5  # Of Student's t, which the offsets follow.


def count_inputs() -> int:
    states = re.findall(r"judged_states = (\d+)", (SOURCES / "judge_input.hpp").read_text())
    cues = re.findall(r"^  \w+,", (SOURCES / "cues.hpp").read_text(), re.MULTILINE)
    return int(states[0]) + 2 * len(cues)


def first_judge() -> list[Array]:
    """A rule to start from: believe in what has come some way and has shown motion, and keep what stands."""
    layers = empty([count_inputs(), 4])
    layers[0][0] = 0, -5, -5, -1
    layers[0][1:3, MOVER] = 9
    return layers


def label(candidates: list[Row], truth: list[tuple[Row, int]]) -> list[list[float]]:
    """For each candidate: its nature, and its true offset. An object goes to one that has an id, if it can."""
    pairs = []
    places = np.array([place(candidate) for candidate in candidates])
    for j, (actor, _) in enumerate(truth):
        offsets, length = place(actor) - places, float(actor["length"])
        near = np.flatnonzero(abs(offsets) < (SMALL_GATE if length < SMALL else max(LARGE_GATE, 0.55 * length)))
        pairs += [(candidates[i]["state"][0] != "1", abs(offsets[i]), i, j, offsets[i]) for i in near]
    labels = [[GHOST, 0.0, 0.0] for _ in candidates]
    taken = set()
    for _, _, i, j, offset in sorted(pairs, key=lambda pair: pair[:4]):
        if j not in taken and labels[i][0] < MOVER:
            taken.add(j)
            labels[i] = [truth[j][1], offset.real, offset.imag]
        elif labels[i][0] == GHOST and truth[j][1] == MOVER:
            labels[i][0] = PIECE
    return labels


def examples_of(run: Path) -> Array:
    """Rows of: the nature, the offset along the judge's two axes, and the judge's inputs."""
    truth, frames = defaultdict(list), defaultdict(list)
    for row in rows(run / "tracks-t.csv"):
        if row["id"]:
            frames[row["time"]].append(row)
    moved = set()
    for row in rows(run / "truth.csv"):
        if row["id"] and abs(complex(float(row["vx"]), float(row["vy"]))) > 0.1:
            moved.add(row["id"])
        if row["id"] and row["time"] in frames:
            truth[row["time"]].append((row, MOVER if row["id"] in moved else STANDING))
    candidates = [row for frame in frames.values() for row in frame]
    labels = np.array([own for time, frame in frames.items() for own in label(frame, truth[time])]).reshape(-1, 3)
    inputs = np.fromstring(" ".join(row["state"][2:] for row in candidates), np.int16, sep=" ") / 1000
    vx, vy, yaw = (np.array([float(row[key]) for row in candidates]) for key in ("vx", "vy", "yaw"))
    offsets = [labels[:, 1] * x + labels[:, 2] * y for x, y in ((vx, vy), (np.cos(yaw), np.sin(yaw)))]
    return np.column_stack([labels[:, 0], *offsets, inputs.reshape(-1, count_inputs())]).astype(np.float32)


def gather(layers: list[Array], seed: int, confirm: float, standing: str) -> Array:
    scenes, out = new_folder(), new_folder()
    # Standing objects make many more candidates.
    write_scenes(scenes, seed, VARIANTS, share=0.2 if standing == "true" else 1)
    options = f"weights = [{as_text(layers)}], confirm_existence = {confirm}, standing_objects = {standing}"
    (out / "t.toml").write_text(f"tracker = 'pmb-candidates'\noptions = {{{options}}}")
    flags = [f"--tracker={out / 't.toml'}", f"--seed={seed}", "--save-tracks"]
    output_of(PROGRAM.with_name("pmb_candidates"), "run", scenes, *flags, "--out", out)
    with ProcessPoolExecutor() as pool:
        examples = np.concatenate(list(pool.map(examples_of, sorted(out.glob("runs/*")))))
    shutil.rmtree(out)
    return examples


def nature_slopes(logs: Array, natures: Array) -> Array:
    """Of the cross-entropy."""
    odds = np.exp(logs - logs.max(axis=1, keepdims=True))
    slopes: Array = odds / odds.sum(axis=1, keepdims=True) - (natures == (GHOST, PIECE, MOVER, STANDING))
    return slopes


def centre_slopes(outputs: Array, offsets: Array) -> Array:
    """The offset is fitted as Student's t's. The deviations are fitted as a Gaussian's, since they are read so."""
    sigmas = np.exp(np.clip(outputs[:, 2:], -4, 3))
    errors = (outputs[:, :2] - offsets) / sigmas
    pull = (DEGREES + 1) * errors / (DEGREES + errors**2)
    return np.hstack([pull / np.sqrt(sigmas), 0.5 * (1 - np.minimum(errors**2, 15))])


def fit_nature(examples: Array, steps: int) -> list[Array]:
    return fit(examples[:, 3:].copy(), examples[:, :1], NATURE_WIDTHS, nature_slopes, steps, NATURE_BLUR)


def fit_centre(examples: Array, steps: int) -> list[Array]:
    real = examples[examples[:, 0] >= MOVER]
    return fit(real[:, 3:].copy(), real[:, 1:3], CENTRE_WIDTHS, centre_slopes, steps, CENTRE_BLUR)


def write(name: str, layers: list[Array]) -> None:
    numbers = textwrap.fill(as_text(layers), 110, break_on_hyphens=False)
    (SOURCES / f"{name}_weights.inc").write_text(f"// Written by ./dev measure fit_judge.\n{numbers}\n")


def gather_rounds() -> Array:
    gathered: list[Array] = []
    for number, setting in enumerate(SETTINGS):
        # The first rule's examples only serve to get started.
        judge = fit_nature(np.concatenate(gathered[number > 1 :]), STEPS // 15) if gathered else first_judge()
        gathered.append(gather(judge, FIRST_SEED + 100 * number, *setting))
        print(f"round {number + 1}: examples of each nature", np.bincount(gathered[-1][:, 0].astype(int)), flush=True)
    return np.concatenate(gathered[1:])


if __name__ == "__main__":
    everything = gather_rounds()
    with ProcessPoolExecutor() as fitters:
        nature, centre = (fitters.submit(fitter, everything, STEPS) for fitter in (fit_nature, fit_centre))
        write("nature", nature.result())
        write("centre", centre.result())
