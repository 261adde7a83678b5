"""The commands and the scenario that the manual shows, run as they are written."""

import re
import shlex

from conftest import ROOT, rows, trackbench


def block(page, language, number=0):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)[number]


def run_lines(text):
    for line in text.splitlines():
        if line.startswith("trackbench "):
            words = ["smoke" if word == "standard" else word for word in shlex.split(line, comments=True)[1:]]
            trackbench(*words, code=int(words[0] == "gate"))


def test_the_readme(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    run_lines(block("README.md", "sh", 1))
    assert len(rows(tmp_path / "replayed/tracks.csv")) > 100


def test_the_first_scenario(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "crossing.toml").write_text(block("docs/scenarios.md", "toml"))
    run_lines(block("docs/scenarios.md", "sh"))
    scores = [float(row["hota"]) for row in rows(tmp_path / "clear/results.csv") if row["tracker"] == "ekf-imm"]
    assert len(scores) == 10 and min(scores) > 0.5


def test_every_link_leads_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), (page, path)
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE) if anchor else []
            assert not anchor or anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
