"""`tune`, on a built-in tracker and on a program whose best option is known."""

import json
import statistics
import sys
import tomllib

from conftest import rows, trackbench

SCENE = """duration = 4
parameters.y = { uniform = [3, 6] }
actor = [{ id = "a", kind = "pedestrian", path = [[5, "-$y"], [5, 9]], speed = 1.5 }]
sensor = [{ id = "s", model = "point-detector", clutter = 0, detection_probability = 1, sigma = 0.02 }]
"""
# It reports each detection, shifted by how far `shift` is from 2.
PROGRAM = """import json, sys
start = json.loads(input())
error, seen = start["options"]["shift"] - 2, []
if start["options"]["shift"] > 5:
    sys.exit(1)
print(json.dumps({"protocol": 1}), flush=True)
for line in sys.stdin:
    message = json.loads(line)
    seen = message.get("detections", seen)
    if message["type"] == "frame":
        print(json.dumps({"tracks": [{"id": 1, "x": d["x"] + error, "y": d["y"]} for d in seen[:1]]}), flush=True)
"""


def write_program(folder, shift):
    (folder / "scene.toml").write_text(SCENE)
    (folder / "own").mkdir()
    (folder / "own/program.py").write_text(PROGRAM)
    command = json.dumps([sys.executable, "-S", "program.py"])
    options = f"[options]\nshift = {shift}\nidle = 7\nword = 'kept'"
    (folder / "own/t.toml").write_text(f"command = {command}\ninput = 'detections'\n{options}")
    return [folder / "scene.toml", "--tracker", folder / "own/t.toml"]


def mean_hota(folder):
    return statistics.fmean(float(row["hota"]) for row in rows(folder / "results.csv"))


def test_it_finds_the_best_option_of_a_program(tmp_path):
    flags = write_program(tmp_path, 3)
    text = trackbench("tune", *flags, "--budget=48", "--seeds=1", "--confirm=3", "--out", tmp_path / "tuned")
    options = tomllib.loads((tmp_path / "tuned/tracker.toml").read_text())["options"]
    assert abs(options.pop("shift") - 2) < 0.15
    assert options == {"idle": 7, "word": "kept"}
    trials = rows(tmp_path / "tuned/trials.csv")
    assert len(trials) <= 49 and all((row["hota"] == "") == (float(row["shift"]) > 5) for row in trials)

    # The figure that it prints is that of the written file, on the seeds after those that it tuned on.
    again = ["--tracker", tmp_path / "tuned/tracker.toml", "--seed=1001", "--seeds=3", "--out", tmp_path / "again"]
    trackbench("run", flags[0], *again)
    assert f"as given, {mean_hota(tmp_path / 'again'):.3f} +-" in text


def test_no_gain_leaves_the_options_alone(tmp_path):
    text = trackbench("tune", *write_program(tmp_path, 2), "--vary=shift=1,4", "--budget=8", "--out", tmp_path / "t")
    assert "gain: none" in text
    assert tomllib.loads((tmp_path / "t/tracker.toml").read_text())["options"]["shift"] == 2


def test_a_tracker_that_fails_as_given_is_a_failed_run(tmp_path):
    trackbench("tune", *write_program(tmp_path, 6), "--out", tmp_path / "t", code=3)
    assert not (tmp_path / "t/tracker.toml").exists()


def test_the_result_does_not_depend_on_the_jobs(tmp_path):
    (tmp_path / "scene.toml").write_text(SCENE)
    flags = ["--tracker=gnn", "--set=lifecycle.confirm_distance=3", "--vary=lifecycle.confirm_distance", "--budget=24"]
    for jobs in "12":
        trackbench("tune", tmp_path / "scene.toml", *flags, "--jobs", jobs, "--out", tmp_path / jobs)
    one, two = ((tmp_path / jobs / "tracker.toml").read_text() for jobs in "12")
    assert one == two and tomllib.loads(one)["options"]["lifecycle"]["confirm_distance"] < 0.5


def test_bad_ranges_are_refused(tmp_path):
    for varied in ("gaet", "gate=3", "gate=3,2", "gate=-1,2", "gate=1,nan"):
        trackbench("tune", "smoke", "--tracker=gnn", "--vary", varied, "--out", tmp_path, code=2)
