"""Simulation beside reality (docs/validation.md): lidar noise, sonar echoes, and the ranking of trackers."""

import json
import statistics
import sys
from collections import Counter
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from common import LIDAR_TRACKERS, metric, new_folder, rows, run, runs_in, table, trackbench
from drives import DATMO, datmo
from numpy.typing import NDArray
from rosbags.highlevel import AnyReader

Points: TypeAlias = NDArray[np.complex128]
SONAR_BEARINGS = [90, 50, 30, 10, -10, -30, -50, -90]
SONAR_APERTURE = 25.2


def messages(bag: Path, topic: str) -> list[tuple[float, Any]]:
    with AnyReader([bag]) as reader:
        wanted = [connection for connection in reader.connections if connection.topic == topic]
        return [(time / 1e9, reader.deserialize(data, c.msgtype)) for c, time, data in reader.messages(wanted)]


def points_of(scan: Any) -> Points:
    valid = (scan.ranges > max(scan.range_min, 0.1)) & (scan.ranges < scan.range_max)
    angles = scan.angle_min + scan.angle_increment * np.flatnonzero(valid)
    return np.asarray(scan.ranges[valid] * np.exp(1j * angles), dtype=np.complex128)


def corners(points: Points) -> list[complex]:
    """Douglas and Peucker's simplification, to 4 cm."""
    chord = points[-1] - points[0]
    off = np.abs(((points - points[0]) * np.conj(chord)).imag) / max(abs(chord), 1e-9)
    split = int(np.argmax(off))
    if off[split] < 0.04:
        return [complex(points[0]), complex(points[-1])]
    return corners(points[: split + 1])[:-1] + corners(points[split:])


def walls(points: Points) -> str:
    """A scan's surfaces as obstacles."""
    pieces = np.split(points, np.flatnonzero(np.abs(np.diff(points)) > 0.25) + 1)
    lines = ([[p.real, p.imag] for p in corners(piece)] for piece in pieces if abs(piece[-1] - piece[0]) > 0.02)
    return "".join(f"[[obstacle]]\nwall = {line}\nreflectivity = 0.6\n" for line in lines)


def generate(text: str) -> Path:
    folder = new_folder()
    (folder / "scene.toml").write_text(text)
    trackbench("generate", folder / "scene.toml", "--out", folder / "set")
    return folder / "set/scene-1/recording.mcap"


def lidar_noise(data: Path) -> None:
    def cell(recording: Path, *flags: object) -> str:
        found = json.loads(trackbench("calibrate", recording, "--json", *flags))
        return f"{1e3 * found['range_sigma']:.1f} mm, {100 * found['dropout']:.1f} %"

    body = []
    for name, topic, preset in (
        ("sick_lms1xx_rms_radar_bz2.bag", "/sick_lms_1xx/scan", "sick-lms111"),
        ("tim_person_walking.bag", "scan", "sick-tim571"),
    ):
        bag, own = data / "ros1" / name, new_folder() / "own.toml"
        real = cell(bag, "--out", own)
        room = "duration = 6\n" + walls(points_of(messages(bag, topic)[0][1]))
        simulated = (cell(generate(f"{room}[[sensor]]\nid = 's'\nmodel = '{model}'")) for model in (preset, own))
        body.append([f"`{preset}`", real, *simulated])
    table("Range noise and drop-outs", ["scanner", "real", "preset", "after `calibrate`"], body)


def verdict(echo: float, nearest: float) -> str:
    return "lost" if echo >= 5 else "long" if echo > nearest + 0.3 else "short" if echo < nearest - 0.3 else "right"


def sonar(data: Path) -> None:
    bag = data / "ultrasonic/pioneer_sonar_laser.bag"
    readings = messages(bag, "/sonar")
    sensors = "".join(
        f"[[sensor]]\nid = 's{i}'\nmodel = 'ultrasonic'\naperture_deg = {SONAR_APERTURE}\nmount.yaw_deg = {bearing}\n"
        for i, bearing in enumerate(SONAR_BEARINGS)
    )
    real: Counter[str] = Counter()
    simulated: Counter[str] = Counter()
    for time, scan in messages(bag, "/scan")[::5]:
        points = points_of(scan)
        echoes = min(readings, key=lambda reading: abs(reading[0] - time))[1].ranges
        recording = generate(f"duration = 0.02\n{walls(points)}{sensors}")
        trackbench("convert", recording, recording.with_suffix(".csv"))
        heard = {row["sensor"].split("/")[1]: float(row["range"]) for row in rows(recording.with_suffix(".csv"))}
        for i, bearing in enumerate(SONAR_BEARINGS):
            cone = points[np.abs(np.degrees(np.angle(points)) - bearing) <= SONAR_APERTURE / 2]
            if len(cone) > 0 and (nearest := float(np.abs(cone).min())) < 4.7:
                real[verdict(echoes[i], nearest)] += 1
                simulated[verdict(heard.get(f"s{i}", 5), nearest)] += 1
    kinds = ["right", "long", "lost", "short"]
    body = (
        [name, *(f"{100 * counts[kind] / counts.total():.0f} %" for kind in kinds)]
        for name, counts in (("real", real), ("simulated", simulated))
    )
    table(f"Sonar, {real.total()} readings", ["", *kinds], body)


def twin(bag: Path) -> Path:
    """The recorded paths of both cars, in the room that the first scan shows."""
    folder = new_folder()
    start, first_scan = messages(bag, "/scan")[0]
    lines = ["time,id,x,y,yaw,length,width"]
    first: dict[str, tuple[complex, complex]] = {}
    for name, ahead in (("ego", 0.0), ("red", 0.09)):
        for time, message in messages(bag, f"/{name}_pose")[::12]:
            q, p = message.pose.orientation, message.pose.position
            heading = np.exp(1j * np.arctan2(2 * (q.w * q.z + q.x * q.y), 1 - 2 * (q.y**2 + q.z**2)))
            centre = complex(p.x, p.y) + ahead * heading
            first.setdefault(name, (centre, heading))
            lines.append(f"{time - start},{name},{centre.real},{centre.imag},{np.angle(heading)},0.44,0.2")
    (folder / "cars.csv").write_text("\n".join(lines))
    room = first["ego"][0] + (points_of(first_scan) - 0.12) * first["ego"][1]
    (folder / "twin.toml").write_text(
        f"duration = {time - start}\nscoring.gate = 0.5\n[[trajectories]]\nfile = 'cars.csv'\n"
        + walls(room[np.abs(room - first["red"][0]) > 0.6])
        + "[[sensor]]\nid = 's'\nmodel = 'sick-tim571'\non = 'ego'\nmount.x = -0.12\n"
        + "fov_deg = 360\nstep_deg = 1\nrate = 13\nmin_range = 0.15\nmax_range = 8\n"
    )
    return folder / "twin.toml"


def ranking(data: Path) -> None:
    twins = [run(twin(data / f"datmo_cars/{name}.bag"), "--seeds=5", trackers=LIDAR_TRACKERS) for name in DATMO]
    body = (
        [
            f"`{tracker}`",
            f"{statistics.fmean(datmo(data, name, tracker)['hota'] for name in DATMO):.2f}",
            f"{statistics.fmean(value for out in twins for value in metric(runs_in(out, tracker), 'hota')):.2f}",
        ]
        for tracker in LIDAR_TRACKERS
    )
    table("Mean HOTA on the four model-car drives", ["tracker", "real", "twin"], body)


if __name__ == "__main__":
    for comparison in (lidar_noise, sonar, ranking):
        comparison(Path(sys.argv[1]) / "recordings")
