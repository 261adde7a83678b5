"""Real cameras: only with the right calibration does `multiclass` find a parked car in the images."""

from pathlib import Path

import numpy as np
import pytest
from conftest import rows, trackbench
from numpy.linalg import inv
from numpy.typing import NDArray
from PIL import Image
from scipy.ndimage import map_coordinates
from yard import Drive, pose

SCENE = """duration = 1
actor = [{id = "parked", kind = "car", position = [12, 2], yaw_deg = 60}]
obstacle = [{wall = [[25, -30], [25, 30]], height = 6}]
sensor = [{id = "lidar", model = "sick-lms291", rate = 10, mount = {z = 0.5}},
          {id = "eye", model = "camera", rate = 2.5, fov_deg = 90, width = 900, height = 700, mount = {z = 1.4}}]
"""
OPTICAL = np.array([[0.0, 0, 1, 0], [-1, 0, 0, 0], [0, -1, 0, 0], [0, 0, 0, 1]])
WIDTH, HEIGHT = 480, 320
K = np.array([[420.0, 0, 260], [0, 400, 140], [0, 0, 1]])
Array = NDArray[np.float64]


@pytest.fixture(scope="module")
def simulated(tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("simulated")
    (folder / "parked.toml").write_text(SCENE)
    trackbench("generate", folder / "parked.toml", "--out", folder / "data")
    return folder / "data/parked-1"


def photograph(simulated: Path, mount: Array, model: str = "", k1: float = 0) -> NDArray[np.uint8]:
    """The wide, level image as a turned camera with the matrix K and this lens would have taken it."""
    u, v = np.meshgrid(np.arange(WIDTH), np.arange(HEIGHT))
    bent = ((u - K[0, 2]) / K[0, 0] + 1j * (v - K[1, 2]) / K[1, 1]) + 1e-9
    ideal = bent
    for _ in range(30):
        ideal = bent / (1 + k1 * np.abs(ideal) ** 2)
    if model == "equidistant":
        ideal = ideal * np.tan(np.abs(ideal)) / np.abs(ideal)
    ahead, left, up = np.tensordot((mount @ OPTICAL)[:3, :3], [ideal.real, ideal.imag, np.ones(u.shape)], 1)
    wide = np.asarray(Image.open(simulated / "eye.images/000000.png").convert("L"))
    taken: NDArray[np.uint8] = map_coordinates(wide, [349.5 - 450 * up / ahead, 449.5 - 450 * left / ahead], order=1)
    return taken


def record(
    simulated: Path, mount: Array, version: int = 2, model: str = "plumb_bob", k1: float = 0, **changed: object
) -> Drive:
    drive = Drive(version)
    drive.fix("base_link", "laser", pose(z=0.5))
    drive.fix("base_link", "eye_optical", mount @ OPTICAL)
    angles, pixels = np.load(simulated / "lidar.angles.npy")[0], photograph(simulated, mount, model, k1).ravel()
    matrices = {"d": np.array([k1, 0, 0, 0.0]), "k": K.ravel(), "r": np.eye(3).ravel(), "p": np.zeros(12)}
    fields = {(name.upper() if version == 1 else name): value for name, value in matrices.items()}
    region = drive.new("sensor_msgs/RegionOfInterest", 0, 0, 0, 0, False)
    rest = {"height": HEIGHT, "width": WIDTH, "distortion_model": model, "binning_x": 0, "binning_y": 0, "roi": region}
    info = drive.new("sensor_msgs/CameraInfo", header=drive.header(0, "eye_optical"), **(fields | rest | changed))
    drive.add("/eye/camera_info", 0, info)
    for number, ranges in enumerate(np.load(simulated / "lidar.ranges.npy")[:, 0, 0]):
        time = number / 10
        drive.add("/scan", time, drive.scan(time, ranges, angles[0], angles[1] - angles[0]))
        header = drive.header(time, "eye_optical")
        drive.add(
            "/eye/image_raw", time, drive.new("sensor_msgs/Image", header, HEIGHT, WIDTH, "mono8", 0, WIDTH, pixels)
        )
    return drive


def finds_car(recording: Path, *flags: str, says: str = "") -> bool:
    out = recording.parent / "out"
    trackbench("replay", recording, "--tracker=multiclass", "--out", out, *flags, says=says)
    tracks = [row for row in rows(out / "tracks.csv") if row["id"]]
    assert all(
        row["class"] == "car" and abs(complex(float(row["x"]), float(row["y"])) - (12 + 2j)) < 1 for row in tracks
    )
    return len(tracks) > 3


@pytest.mark.parametrize(
    ("version", "mount", "model", "k1"),
    [
        (1, pose(z=1.4), "plumb_bob", 0),
        (2, pose(z=1.4, yaw=-0.15, pitch=0.2), "plumb_bob", -0.2),
        (2, pose(z=1.4, yaw=0.4, roll=np.pi), "equidistant", 0),
    ],
)
def test_camera_info(tmp_path: Path, simulated: Path, version: int, mount: Array, model: str, k1: float) -> None:
    path = record(simulated, mount, version, model, k1).save(tmp_path, "in.bag" if version == 1 else "in.mcap")
    assert finds_car(path, says="/eye/image_raw (1.40 m above the ground")
    assert not finds_car(path, "--topic=/scan")
    trackbench("convert", path, tmp_path / "again.mcap")
    assert finds_car(tmp_path / "again.mcap")


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        ({"k": np.zeros(9)}, "it has no focal length"),
        ({"width": 999}, "it is for 999 x 320 pixels"),
        ({"distortion_model": "mystery", "d": np.ones(2)}, "is not supported"),
        ({"k": np.full(9, np.nan)}, "not finite"),
    ],
)
def test_a_bad_calibration_is_named(tmp_path: Path, simulated: Path, changed: dict[str, object], cause: str) -> None:
    assert not finds_car(record(simulated, pose(z=1.4), 2, "plumb_bob", 0, **changed).save(tmp_path), says=cause)


@pytest.mark.parametrize("layout", ["raw", "tracking"])
def test_kitti_camera(tmp_path: Path, simulated: Path, layout: str) -> None:
    def line(key: str, matrix: Array) -> str:
        return f"{key} {' '.join(map(str, matrix.ravel()))}\n"

    raw, mount, folder = layout == "raw", pose(z=1.4, yaw=0.3), tmp_path / "day/drive"
    clouds = folder / ("velodyne_points/data" if raw else "velodyne/0007")
    images = folder / ("image_02/data" if raw else "image_02/0007")
    for path in (clouds, images, folder / "calib"):
        path.mkdir(parents=True)
    angles = np.load(simulated / "lidar.angles.npy")[0]
    ground = (np.arange(3, 8, 0.25)[:, None] * np.exp(1j * angles)).ravel()
    for number, ranges in enumerate(np.load(simulated / "lidar.ranges.npy")[:, 0, 0]):
        standing = (ranges[ranges < 99] * np.exp(1j * angles[ranges < 99])).ravel()
        parts = [
            np.column_stack([p.real, p.imag, p.real * 0 + z, p.real * 0]) for p, z in ((ground, -1.7), (standing, -1.1))
        ]
        np.vstack(parts).astype("f4").tofile(clouds / f"{number:06}.bin")
        Image.fromarray(photograph(simulated, mount)).save(images / f"{number:06}.png")
    # The reference camera sits 2 m to the left of the one that took the images.
    first_from_lidar = (inv(mount @ pose(y=2) @ OPTICAL) @ pose(z=1.7))[:3]
    projection = K @ np.column_stack([np.eye(3), [-2, 0, 0]])
    if raw:
        file = tmp_path / "day/calib_cam_to_cam.txt"
        file.write_text("calib_time: 09-Jan-2012\n" + line("R_rect_00:", np.eye(3)) + line("P_rect_02:", projection))
        file.with_name("calib_velo_to_cam.txt").write_text(
            line("R:", first_from_lidar[:, :3]) + line("T:", first_from_lidar[:, 3])
        )
    else:
        file = folder / "calib/0007.txt"
        imu = line("Tr_imu_velo", np.eye(4)[:3])
        file.write_text(
            imu + line("P2:", projection) + line("R_rect", np.eye(3)) + line("Tr_velo_cam", first_from_lidar)
        )
    assert finds_car(folder, says="/camera/image_rect (1.40 m above the ground")
    file.write_text(file.read_text().replace("420.0", "wide"))
    assert not finds_car(folder, says=f"{file.name}:{3 if raw else 2}: ")
