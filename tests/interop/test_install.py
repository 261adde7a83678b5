"""The packages, the help and the completion."""

import re
import subprocess

from conftest import PROGRAM, ROOT, trackbench


def output(*command, **options):
    return subprocess.run(command, check=True, capture_output=True, text=True, **options).stdout


def test_both_packages_run_in_an_empty_folder(tmp_path):
    output("cpack", "--config", ROOT / "build/release/CPackConfig.cmake", "-B", tmp_path)
    (deb,), (tarball,) = tmp_path.glob("*.deb"), tmp_path.glob("*.tar.gz")
    assert "libtbb12" in output("dpkg-deb", "--field", deb, "Depends")
    output("dpkg-deb", "--extract", deb, tmp_path / "deb")
    output("tar", "--extract", "--file", tarball, "--directory", tmp_path)
    for program in (tmp_path / "deb/usr/bin/trackbench", *tmp_path.glob("trackbench-*/bin/trackbench")):
        (empty := program.parent / "empty").mkdir()
        done = subprocess.run([program, "run", "smoke", "--seeds=1"], cwd=empty, capture_output=True, text=True)
        assert done.returncode == 0 and "pmb" in done.stdout and (empty / "results/report.html").exists()
        # Off a terminal there is no progress and no escape code.
        assert done.stderr == "" and "\x1b" not in done.stdout


def commands(*path):
    listed = re.search(r"Subcommands:\n(.*?)\n\n", trackbench(*path, "--help"), re.DOTALL)
    names = re.findall(r"^  (\w+)", listed[1], re.MULTILINE) if listed else []
    return [below for name in names for below in commands(*path, name)] or [path]


def test_every_command_has_an_example_with_flags_that_it_knows():
    assert len(commands()) >= 16
    for path in commands():
        options, example = trackbench(*path, "--help").split("Example:")
        assert example.split()[1 : 1 + len(path)] == list(path)
        assert all(flag in options for flag in re.findall(r"--[a-z-]+", example))
    assert re.fullmatch(r"trackbench \d+\.\d+\.\d+\n", trackbench("--version"))


def test_completion():
    def complete(*words):
        script = (
            'source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _trackbench "$1"; echo "${COMPREPLY[@]}"'
        )
        return output("bash", "-c", script, "bash", ROOT / "cli/app/completion.bash", PROGRAM, *words).split()

    assert complete("ge") == ["generate"]
    assert complete("sick", "") == ["record", "emulate"]
    assert complete("run", "smo") == ["smoke"]
    assert complete("run", "--tracker", "ek") == ["ekf-imm"]
    assert complete("sick", "emulate", "--pr") == ["--protocol"]
