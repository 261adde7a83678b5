"""The examples, as a user would run them."""

import subprocess

import pytest
from conftest import ROOT, rows, trackbench


@pytest.mark.parametrize("example", ["python", "stonesoup"])
def test_plugin_tracks(example, tmp_path):
    trackbench(
        "run",
        "point-targets",
        "open-walkers",
        "--tracker",
        ROOT / "examples" / example / "tracker.toml",
        "--out",
        tmp_path,
    )
    assert [float(row["hota"]) > 0.6 for row in rows(tmp_path / "results.csv")] == [True, True]


def test_cpp_project_against_the_installed_package(tmp_path):
    for command in (
        ["cmake", "--install", ROOT / "build/release", "--prefix", tmp_path / "prefix"],
        ["cmake", "-GNinja", "-S", ROOT / "examples/cpp", "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={tmp_path / 'prefix'}"],
        ["cmake", "--build", tmp_path],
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
