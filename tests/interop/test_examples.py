"""The examples, as a user would run them."""

import subprocess
import sys

import pytest
from conftest import PROGRAM, PYTHON_COMMAND, ROOT, rows, trackbench


@pytest.mark.parametrize(
    ("example", "program"),
    [
        ("python/tracker.toml", PROGRAM),
        ("python/nearest.py:Nearest", PYTHON_COMMAND),
        ("stonesoup/tracker.toml", PYTHON_COMMAND),
    ],
)
def test_an_example_tracks(example, program, tmp_path):
    trackbench(
        "run",
        "point-targets",
        "open-walkers",
        "--tracker",
        ROOT / "examples" / example,
        "--out",
        tmp_path,
        program=program,
    )
    assert [float(row["hota"]) > 0.6 for row in rows(tmp_path / "results.csv")] == [True, True]


def test_the_data_loader():
    text = subprocess.run(
        [sys.executable, ROOT / "examples/python/data_loader.py"], check=True, capture_output=True, text=True
    ).stdout
    assert all(int(word) > 1000 for word in text.split() if word.isdecimal()) and "on objects" in text


def test_cpp_project_against_the_installed_package(tmp_path):
    for command in (
        ["cmake", "--install", ROOT / "build/release", "--prefix", tmp_path / "prefix"],
        ["cmake", "-GNinja", "-S", ROOT / "examples/cpp", "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={tmp_path / 'prefix'}"],
        ["cmake", "--build", tmp_path],
        [tmp_path / "my_tests"],
        [
            tmp_path / "my_bench",
            "run",
            "point-targets",
            "open-road",
            "--tracker",
            "alpha-beta",
            "--set",
            "gate=2",
            "--out",
            "o",
        ],
    ):
        subprocess.run(command, check=True, cwd=tmp_path)
    lidar, points = rows(tmp_path / "o/results.csv")
    assert lidar["status"] == "skipped"
    assert float(points["hota"]) > 0.6
    assert "-Werror" not in (tmp_path / "build.ninja").read_text()
