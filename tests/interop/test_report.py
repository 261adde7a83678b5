"""The report in a real browser, and the gate's files in independent parsers."""

import xml.etree.ElementTree as ElementTree

from conftest import ROOT, rows, trackbench

HOSTILE = "</script><b>&|`x`"


def picture(page):
    return page.evaluate("document.getElementById('view').toDataURL()")


def test_play_scrub_zoom_and_jump(page, tmp_path):
    trackbench("run", "smoke", "--tracker", "gnn", "--tracker", "ekf-imm", "--out", tmp_path)
    page.goto((tmp_path / "report.html").as_uri())
    page.select_option("#scenario", "open-road")
    page.select_option("#tracker", "gnn")
    seen = {picture(page)}

    page.click("#play")
    page.wait_for_function("() => document.getElementById('scrub').value > 3")
    page.click("#play")
    seen.add(picture(page))
    page.fill("#scrub", "45")
    assert 4.4 < float(page.inner_text("#clock").split()[0]) < 5
    seen.add(picture(page))
    page.click("#zoom-in")
    seen.add(picture(page))
    page.select_option("#tracker", "ekf-imm")
    seen.add(picture(page))
    page.emulate_media(color_scheme="dark")
    page.wait_for_function("old => !old.includes(document.getElementById('view').toDataURL())", arg=list(seen))
    assert len(seen) == 5

    page.select_option("#tracker", "gnn")
    seed = page.input_value("#seed")
    events = [
        e
        for e in rows(tmp_path / "events.csv")
        if (e["scenario"], e["tracker"], e["seed"]) == ("open-road", "gnn", seed)
    ]
    assert page.locator("#events button").count() == len(events)
    page.locator("#events button").last.click()
    assert abs(float(page.inner_text("#clock").split()[0]) - float(events[-1]["start"])) < 0.12

    assert page.inner_text("#leaderboard tbody th >> nth=0") == "ekf-imm"
    page.click("#leaderboard >> text=IDF1")
    page.click("#leaderboard >> text=IDF1")
    assert page.inner_text("#leaderboard tbody th >> nth=0") == "gnn"

    trackbench(*page.inner_text("#command").split()[1:-1], tmp_path / "again")
    assert rows(tmp_path / "again/results.csv")[0] in rows(tmp_path / "results.csv")


def test_names_stay_text(page, tmp_path):
    scene = tmp_path / "scene.toml"
    scene.write_text(f"name = '{HOSTILE}'\n" + (ROOT / "scenarios/scenes/open-walkers.toml").read_text())
    for side, distance in (("a", 0.25), ("b", 500)):
        (tmp_path / "t.toml").write_text(
            f"name = '=1+1'\ntracker = 'gnn'\noptions.lifecycle.confirm_distance = {distance}"
        )
        trackbench("run", scene, "--tracker", tmp_path / "t.toml", "--seeds", 4, "--out", tmp_path / side)
    for name in ("results.csv", "timing.csv", "events.csv"):
        row = rows(tmp_path / "b" / name)[0]
        assert (row["scenario"], row["tracker"]) == (HOSTILE, "'=1+1")

    files = ["--junit", tmp_path / "g.xml", "--markdown", tmp_path / "g.md"]
    text = trackbench("gate", tmp_path / "a", tmp_path / "b", *files, code=1)
    assert ElementTree.parse(tmp_path / "g.xml").find(".//testcase[failure]").get("classname") == "=1+1"
    markdown = (tmp_path / "g.md").read_text()
    assert "<b>" not in markdown and "`" not in markdown

    link = next(word for word in text.split() if "report.html#" in word)
    page.goto(f"{(tmp_path / 'b').as_uri()}/{link[link.index('report.html#') :]}")
    assert page.inner_text("#heat-map tbody th") == HOSTILE
    assert page.locator("#events button[aria-current=true]").count() == 1
