"""simulate() and read(), and trackers stepped by hand."""

import gc
import itertools
import multiprocessing
import pickle
import sys

import numpy as np
import pytest
import trackbench as tb
from conftest import ROOT, rows

sys.path.insert(0, str(ROOT / "examples/python"))
from point_cloud import point_cloud  # noqa: E402

SHORT = {"duration": 2}


def scans(frames):
    return [m for frame in frames for m in frame.measurements if m.kind == "lidar"]


def test_points_lie_on_a_wall_whatever_the_carrier_does():
    scene = {
        "duration": 2,
        "actor": [{"id": "ego", "kind": "robot", "path": [[0, 0], [2, 0], [2, 5]], "speed": 2, "turn_radius": 1}],
        "obstacle": [{"wall": [[6, -5], [6, 5]]}],
        "sensor": [{"id": "s", "model": "sick-lms111", "on": "ego", "ideal": True, "mount": {"z": 0.4}}],
    }
    points = np.concatenate([scan.points for scan in scans(tb.simulate(scene))])
    assert len(points) > 5000 and np.abs(points[:, 0] - 6).max() < 0.02 and np.allclose(points[:, 2], 0.4, atol=0.05)


def test_simulate_and_read_give_the_generated_data(tmp_path):
    tb.generate("motorway-four-layer", tmp_path, seed=3, set=SHORT)
    folder = tmp_path / "motorway-four-layer-3"
    frames = list(tb.simulate("motorway-four-layer", 3, set=SHORT))
    recorded = list(tb.read(folder / "recording.mcap", truth=folder / "truth.csv"))
    simulated, name = scans(frames), scans(frames)[0].sensor.id
    assert np.array_equal([s.ranges for s in simulated], np.load(folder / f"{name}.ranges.npy")[: len(simulated)])
    assert np.array_equal([s.labels for s in simulated], np.load(folder / f"{name}.instances.npy")[: len(simulated)])
    assert np.allclose(simulated[5].points[:, :2], point_cloud(folder, name, 5)[:, :2], atol=1e-3)
    assert all(
        np.array_equal(a.ranges, b.ranges) and b.labels is None
        for a, b in zip(simulated, scans(recorded), strict=False)
    )
    truth = np.concatenate([frame.truth for frame in frames])
    assert np.allclose(truth["x"], [float(row["x"]) for row in rows(folder / "truth.csv")])
    assert np.allclose(recorded[7].truth["x"], frames[7].truth["x"])


def test_the_other_kinds_of_measurement():
    def first(scene, wanted):
        return next(m for frame in tb.simulate(scene) for m in frame.measurements if wanted(m))

    camera = first("spinello-street", lambda m: m.kind == "camera")
    assert camera.image.shape[2] == 3 and camera.image.std() > 5 and camera.ranges is None
    assert camera.intrinsics[0, 2] == pytest.approx(camera.image.shape[1] / 2, abs=1)
    assert 0 < first("koehler-overtaken", lambda m: m.range is not None).range < 6
    radar = first("radar-motorway", lambda m: m.kind == "radar" and len(m.points))
    assert np.allclose(
        np.hypot(*(radar.points[:, :2] - radar.pose[:2]).T), np.hypot(radar.detections["x"], radar.detections["y"])
    )
    assert np.isfinite(radar.detections["range_rate"]).all() and np.isnan(radar.detections["score"]).all()


def test_an_array_outlives_its_loop_and_cannot_be_changed():
    steps = iter(tb.simulate("open-road"))
    ranges = scans(itertools.islice(steps, 3))[0].ranges
    copy = ranges.copy()
    list(steps)
    del steps
    gc.collect()
    scans(tb.simulate("town-street", set=SHORT))
    assert np.array_equal(ranges, copy)
    with pytest.raises(ValueError, match="read-only"):
        ranges[0] = 0


def total_range(frames):
    return scans(frames)[-1], sum(float(np.nansum(np.where(np.isinf(s.ranges), 0, s.ranges))) for s in scans(frames))


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_frames_serve_a_data_loaders_workers(method):
    sources = [tb.simulate("open-road", seed, set=SHORT) for seed in (1, 2)]
    running = iter(sources[0])
    next(running)  # Its thread is at work while the workers start.
    with multiprocessing.get_context(method).Pool(2) as pool:
        results = pool.map(total_range, sources)
    for source, (scan, total) in zip(sources, results, strict=True):
        own, expected = total_range(source)
        assert total == expected and np.array_equal(scan.points, own.points)
    with pytest.raises(tb.InputError, match="damaged"):
        type(own._packet).__new__(type(own._packet)).__setstate__(own._packet.__getstate__()[:200])
    assert pickle.loads(pickle.dumps(sources[0].rig)).sensors == sources[0].rig.sensors


def test_a_tracker_stepped_by_hand_scores_as_in_a_run():
    frames = tb.simulate("open-road", 2)
    tracker, truth, tracks = tb.Builtin("pmb", frames.rig, {"gate": 3}), [], []
    for frame in frames:
        for measurement in frame.measurements:
            tracker.process(measurement)
        truth += [{"time": frame.time} | {key: row[key] for key in ("id", "x", "y", "ignore")} for row in frame.truth]
        tracks += [(frame.time, *track[:3]) for track in tracker.tracks(frame.time)]
    assert (
        tb.score(truth, tracks).rows[0]["hota"] == tb.run("open-road", "pmb", seed=2, set={"gate": 3}).rows[0]["hota"]
    )


def test_the_detector_finds_what_moves():
    frames = tb.simulate("open-walkers", set={"duration": 4})
    detector = tb.Detector(frames.rig)
    for frame in frames:
        found = [detector.detect(measurement) for measurement in frame.measurements]
    distances = np.hypot(*(found[-1].points[:, None, axis] - frame.truth[key] for axis, key in enumerate("xy")))
    assert len(distances) >= 2 and distances.min(axis=1).max() < 0.5


def test_stepping_refuses_what_does_not_fit():
    rig, foreign = tb.simulate("open-road").rig, scans(tb.simulate("motorway-four-layer", set=SHORT))[0]
    tracker = tb.Builtin("gnn", rig)
    for call, message in [
        (lambda: tracker.process(foreign), "another rig"),
        (lambda: tracker.process(np.zeros(3)), "measurement: expected"),
        (lambda: tracker.tracks(np.nan), "time: expected"),
        (lambda: tb.Builtin("gnn", None), "rig: expected"),
        (lambda: tb.Builtin("gnn", rig, {"gait": 1}), 'did you mean "gate"'),
        (lambda: tb.Builtin("ultrasonic-pf", rig), "no sensor"),
    ]:
        with pytest.raises(tb.InputError, match=message):
            call()
