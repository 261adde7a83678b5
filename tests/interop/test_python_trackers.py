"""Python classes as trackers."""

import dataclasses
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
import trackbench as tb
from conftest import PYTHON_COMMAND, ROOT, rows, trackbench

SHORT = {"duration": 3}


class Wrapped:
    def __init__(self, rig, seed, inner="particle"):
        self.inner = tb.Builtin(inner, rig, seed=seed)
        self.process, self.warnings = self.inner.process, self.inner.warnings

    def process(self, measurement): ...

    def tracks(self, time):
        return self.inner.tracks(time)


class Answering:
    def __init__(self, answer=None):
        self.answer = answer

    def process(self, measurement):
        assert measurement.labels is None

    def tracks(self, time):
        return self.answer


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize(("scene", "inner"), [("open-road", "particle"), ("koehler-overtaken", "ultrasonic-pf")])
def test_a_class_around_a_built_in_tracker_scores_as_that(scene, inner, jobs):
    found = tb.run(scene, [Wrapped, inner], seeds=3, jobs=jobs, set={"inner": inner}).rows
    assert [row | {"tracker": inner} for row in found[:3]] == found[3:] and found[0]["recall"] > 0.3


def test_one_job_runs_here_and_two_in_two_other_processes(tmp_path):
    class Signing(Answering):
        def tracks(self, _):
            (tmp_path / str(os.getpid())).touch()
            # Neither can go on before both have come, unless it is alone.
            while os.getpid() != own and len(list(tmp_path.iterdir())) < 3:
                time.sleep(0.01)
            return []

    own = os.getpid()
    for jobs in (None, 2):
        assert tb.run("open-road", Signing, seeds=2, jobs=jobs, set=SHORT).failures == []
    assert (tmp_path / str(own)).exists() and len(list(tmp_path.iterdir())) == 3


@pytest.mark.parametrize("jobs", [1, 2])
def test_an_exception_fails_its_run_with_its_traceback(jobs, capfd):
    class Dividing(Answering):
        def process(self, measurement):
            print("still here")
            return 1 / (measurement.time < 1)

        def tracks(self, time):
            return []

    results = tb.run("open-road", [Dividing, "gnn"], seeds=2, jobs=jobs, set=SHORT)
    assert [row["status"] for row in results.rows] == ["failed", "failed", "ok", "ok"]
    out, err = capfd.readouterr()
    assert "still here" in out and "return 1 / (measurement.time < 1)" in err
    assert "ZeroDivisionError" in results.failures[0] and "/_trackers.py" not in results.failures[0]


def test_a_worker_that_dies_fails_one_run():
    class Dying(Answering):
        def __init__(self, rig):
            self.answer = []
            if rig.sensors[0].kind == "points":
                os.kill(os.getpid(), signal.SIGKILL)

    results = tb.run(["point-targets", "open-road"], Dying, seeds=3, jobs=2, set=SHORT)
    assert [row["status"] for row in results.rows] == ["ok"] * 3 + ["failed"] * 3
    assert "killed by signal 9" in results.failures[0]


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ([tb.Track(1, 2, 3)], None),
        ([{"id": "a", "x": np.float32(2), "y": 3, "covariance": np.eye(2), "class": "car"}], None),
        (np.array([[1, 2, 3, 0, 0]]), None),
        (None, "must return a list"),
        (np.zeros((2, 4)), "not the shape (2, 4)"),
        (np.zeros((1, 3), complex), '"id" must be a number'),
        ([(1, np.nan, 0)], '"x" is nan'),
        ([(1.5, 0, 0)], "whole number"),
        ([(1, 0, 0), (1, 0, 0)], "twice"),
        ([{"id": 1, "x": 0}], '"y"'),
        ([{"id": 1, "x": 0, "y": 0, "lenght": 2}], "no key 'lenght'"),
        ([tb.Track(1, 0, 0, covariance=(1, 1))], "not of shape (2,)"),
    ],
)
def test_answers(answer, message):
    results = tb.run("open-road", Answering(answer), set={"duration": 0.5})
    assert message in results.failures[0] if message else results.rows[0]["track_rows"] > 0


def test_keywords_are_options_that_tune_finds_and_writes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nearest = f"{ROOT}/examples/python/nearest.py:Nearest"
    with pytest.raises(tb.InputError, match='did you mean "gate"'):
        tb.run("point-targets", nearest, set={"gait": 1})
    (found,) = tb.tune(
        "point-targets", nearest, set={"gate": 0.2}, vary="gate=0.2,4", budget=40, confirm=3, jobs=2, out="tuned"
    ).rows
    assert found["gain"] > 0.2
    trackbench("run", "point-targets", "--tracker", found["file"], "--out=o", program=PYTHON_COMMAND)
    assert float(rows("o/results.csv")[0]["hota"]) > found["before"] + 0.2
    trackbench("run", "point-targets", "--tracker", found["file"], code=2, says="python -m trackbench")


def script(tmp_path, body, call):
    (tmp_path / "user.py").write_text(
        "import trackbench\nclass T:\n  def tracks(self, time): return []\n"
        f"  def process(self, scan):\n    {body}\n{call}\n"
    )
    return subprocess.Popen([sys.executable, "user.py"], cwd=tmp_path, text=True, stdin=-1, stdout=-1, stderr=-1)


def test_breakpoint_stops_in_the_tracker_and_quitting_ends_the_call(tmp_path):
    process = script(tmp_path, "breakpoint(); pass", "trackbench.run('open-road', T, seeds=50)")
    out, err = process.communicate("p scan.kind\nquit\n", timeout=60)
    assert out.count("'lidar'") == 1 and "BdbQuit" in err and "failed on" not in err


ENDLESS = "'town-street', seeds=100000, out='o'"


@pytest.mark.parametrize(
    "call",
    [
        f"trackbench.run({ENDLESS}, trackers=T)",
        f"trackbench.run({ENDLESS}, trackers=T, jobs=2)",
        f"trackbench.run({ENDLESS}, trackers='pmb')",
        f"trackbench.generate({ENDLESS.replace('100000', '2000')})",
        f"trackbench.run({ENDLESS}, trackers=dict(command=['sleep', '600'], start_timeout=600))",
        "trackbench.tune('town-street', 'pmb', budget=100000, out='o')",
    ],
)
def test_ctrl_c_ends_a_call(call, tmp_path):
    # A job that a shell starts in the background inherits a SIGINT that is ignored.
    as_in_a_terminal = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    process = script(tmp_path, "while True: pass", as_in_a_terminal + call)
    try:
        while not (tmp_path / "o").exists() and process.poll() is None:
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60)[1].endswith("KeyboardInterrupt\n")
    finally:
        process.kill()


def test_an_interrupted_call_leaves_no_results_for_changed_code(tmp_path):
    class Changing(Answering):
        runs, limit, answer = 0, 2, []

        def __init__(self):
            Changing.runs += 1
            if Changing.runs > Changing.limit:
                raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        tb.run("open-road", Changing, seeds=4, set=SHORT, out=tmp_path)
    Changing.limit, Changing.answer = 100, [(1, 0, 0)]
    assert all(row["track_rows"] > 0 for row in tb.run("open-road", Changing, seeds=4, set=SHORT, out=tmp_path).rows)


def test_mistakes_in_a_class_are_never_silent():
    class Leaving(Answering):
        def tracks(self, time):
            sys.exit(0)

    class Late(Answering):
        def __init__(self):
            self.input = "detections"

    class Choosy(Answering):
        def supports(self, rig): ...

    late, leaving = tb.run("open-road", [Leaving, Late], set=SHORT).failures
    assert "SystemExit" in leaving and "on the class" in late
    with pytest.raises(tb.InputError, match="static method"):
        tb.run("open-road", Choosy)


def test_options_of_dataclasses_and_base_classes():
    @dataclasses.dataclass
    class Fixed(Answering):
        place: list = dataclasses.field(default_factory=lambda: [0.0, 0.0])

        def tracks(self, time):
            return [(1, *self.place)]

    class Derived(Fixed):
        def __init__(self, extra=1, **keywords):
            super().__init__(**keywords)

    results = tb.run("open-road", [Fixed, Derived], set={"place": [3, 4], "duration": 1}, save_tracks=True)
    assert [float(rows(path)[0]["y"]) for path in results.folder.glob("runs/*/tracks-*.csv")] == [4, 4]


def test_a_script_that_names_itself_runs_once(tmp_path):
    process = script(tmp_path, "pass", "print('once', trackbench.run('point-targets', 'user.py:T').failures)")
    assert process.communicate(timeout=60)[0] == "once []\n"
