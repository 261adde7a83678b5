"""The commands of examples/ci, in a scratch repository."""

import os
import subprocess

import pytest
import yaml
from conftest import PROGRAM, ROOT

GOOD, CRASHING = "tracker = 'gnn'", "command = ['false']"
DEAD = GOOD + "\noptions.lifecycle.confirm_distance = 100"


def shell(script, folder, **variables):
    environment = dict(os.environ, PATH=f"{PROGRAM.parent}:{os.environ['PATH']}", TMPDIR=folder.parent, **variables)
    script = script.replace("run standard", "run open-walkers")
    return subprocess.run(["sh", "-ec", script], cwd=folder, env=environment, capture_output=True, text=True)


def commit(repository, name, text):
    (repository / name).write_text(text)
    script = f"git init -q; git add {name}; git -c user.name=t -c user.email=t@example.org commit -qm change"
    return shell(script + "; git rev-parse HEAD", repository).stdout.strip()


def github(repository, base):
    steps = yaml.safe_load((ROOT / "examples/ci/github-actions.yml").read_text())["jobs"]["gate"]["steps"]
    gate, summary = (step["run"] for step in steps if "results/gate.md" in step.get("run", ""))
    workspace = repository.parent / "workspace"
    workspace.mkdir(exist_ok=True)
    clones = f"rm -rf *; for side in baseline candidate; do git clone -q {repository} $side; done"
    assert shell(f"{clones}; git -C baseline checkout -q {base}", workspace).returncode == 0
    done = shell(gate, workspace)
    assert shell(summary, workspace, GITHUB_STEP_SUMMARY="summary.md").returncode == 0
    assert "trackbench gate" in (workspace / "summary.md").read_text()
    return done


def gitlab(repository, base):
    lines = yaml.safe_load((ROOT / "examples/ci/gitlab-ci.yml").read_text())["tracking"]["script"]
    # A job that was killed has left its worktree on record, and the runner has cleaned the files away.
    assert shell("git worktree add -f --detach baseline HEAD; rm -r baseline", repository).returncode == 0
    script = "\n".join(line for line in lines if "apt-get" not in line and "third_party" not in line)
    done = shell(script, repository, CI_MERGE_REQUEST_DIFF_BASE_SHA=base)
    assert (repository / "results/gate.xml").exists()
    return done


@pytest.mark.parametrize("job", [github, gitlab])
def test_from_the_first_tracker_to_a_dead_one(job, tmp_path):
    (repository := tmp_path / "repository").mkdir()
    empty = commit(repository, "README", "")
    commit(repository, "tracker.toml", CRASHING)
    assert job(repository, empty).returncode != 0
    good = commit(repository, "tracker.toml", GOOD)
    first = job(repository, empty)
    assert first.returncode == 0 and "its own baseline" in first.stdout, first.stderr
    commit(repository, "README", "words")
    assert job(repository, good).returncode == 0
    commit(repository, "tracker.toml", DEAD)
    assert job(repository, good).returncode == 1
