"""The figures on Spinello, Triebel and Siegwart in docs/papers/spinello.md.

The data folder holds `images/uiuc_cars`, `images/kitti_object` and `recordings/leigh_people`.
PENN_FUDAN may name the folder of that set, with `PNGImages` and `PedMasks`.
"""

import json
import os
import re
import sys
from pathlib import Path

from common import mean, metric, new_folder, rows, run, runs_in, table, trackbench
from PIL import Image

PAPER = ["sub_parts", "template_masks", "superfeatures", "ordering", "class_by_area"]
VARIANTS = {
    "plain ISM": [],
    "with template masks": ["template_masks"],
    "with superfeatures": ["superfeatures"],
    "with sub-parts and their ordering": ["sub_parts", "ordering"],
    "with all the paper's extensions": PAPER,
    "and our `verify`: the default": [*PAPER, "verify"],
}
BOTH = ["--model=laser", "--model=camera"]
CLASSES = ["pedestrian", "car"]


def switches(on: list[str]) -> list[str]:
    return [f"--set=camera.{name}={str(name in on).lower()}" for name in [*PAPER, "verify"]]


def rates(*arguments: object) -> dict[tuple[str, str], str]:
    """By method and class: the equal error rate, with the number of objects."""
    found = json.loads(trackbench("detect", *arguments, "--draw=0", "--json", "--out", new_folder()))
    return {(r["method"], r["class"]): f"{r['equal_error_rate']:.2f} ({r['objects']})" for r in found}


def fusion_rows(
    label: str, *arguments: object, methods: tuple[str, ...] = ("laser", "camera", "fused")
) -> list[list[str]]:
    found = rates(*arguments)
    return [[f"{label}, {method}", *(found.get((method, kind), "") for kind in CLASSES)] for method in methods]


def simulated() -> None:
    data = new_folder()
    trackbench("generate", "paper-spinello", "--seeds=30", "--set=duration=4", "--out", data)
    scans, both = [data, "--model=laser", "--every=10"], [data, *BOTH, "--every=11"]
    published = [*switches(PAPER), "--set=fusion.range_share=0"]
    body = fusion_rows("CRF", *scans, methods=("laser",))
    body += fusion_rows("AdaBoost", *scans, "--set=laser.crf=false", methods=("laser",))
    body += fusion_rows("defaults", *both)
    body += fusion_rows("as published", *both, *published)
    body += fusion_rows("plain ISM", *both, *switches([]), methods=("camera",))
    body += fusion_rows("no class by area", *both, *switches(PAPER[:-1]), methods=("camera",))
    table("Simulated: equal error rate (objects)", ["", *CLASSES], body)
    crf_by_strength(data)
    fusion_ceiling(*both, *published)


def crf_by_strength(data: Path) -> None:
    """The CRF's gain over AdaBoost, for weaker AdaBoost classifiers than the bundled one."""
    training, body = new_folder(), []
    trackbench("generate", "training-laser", "--seed=2001", "--seeds=2", "--out", training)
    for stumps in (10, 100):
        model = new_folder() / "laser.model"
        trackbench("train", "laser", training, f"--set=stumps={stumps}", "--out", model)
        for crf in ("true", "false"):
            flags = ["--model", model, "--every=10", f"--set=laser.crf={crf}"]
            body += fusion_rows(f"{stumps} stumps, crf={crf}", data, *flags, methods=("laser",))
    table("Weaker laser models: equal error rate (objects)", ["", *CLASSES], body)


def fusion_ceiling(*arguments: object) -> None:
    """Fusion only ranks the laser's detections, so its rate cannot exceed their recall."""
    out = new_folder()
    no_whole_images = "--heights=9000,9000"
    trackbench("detect", *arguments, no_whole_images, "--draw=0", "--out", out)
    found = [
        row["class"] for row in rows(out / "detections.csv") if (row["method"], row["judgement"]) == ("laser", "right")
    ]
    table("Objects that the laser detects at any score", CLASSES, [[found.count(kind) for kind in CLASSES]])


def tracking() -> None:
    out = run("paper-spinello", "--seeds=30", trackers=["multiclass", "multiclass-laser", "multiclass-plain"])
    blind = run("paper-spinello", "--seeds=30", "--set=use_cameras=false", trackers=["multiclass-plain"])
    results = {name: runs_in(out, name) for name in ("multiclass", "multiclass-laser", "multiclass-plain")}
    results["multiclass-plain without cameras"] = runs_in(blind)
    names = ["hota", "hota_footprint", "mota", "recall", "fp"]
    body = [[label, *(mean(metric(runs, name), 2) for name in names)] for label, runs in results.items()]
    for seeing, other in (("multiclass", "multiclass-laser"), ("multiclass-plain", "multiclass-plain without cameras")):
        pairs = (zip(metric(results[seeing], name), metric(results[other], name), strict=True) for name in names)
        body.append([f"{seeing}: gain by cameras", *(mean([a - b for a, b in both]) for both in pairs)])
    table("Tracking", ["", *names], body)


def uiuc_rate(folder: Path, images: Path, model: Path, zoom: float, *flags: object) -> str:
    """The recall after the 200 best, by the set's own rule for a 100 x 40 window."""
    cars = {
        line.split(":")[0]: [(int(i), int(j)) for i, j in re.findall(r"\((-?\d+),(-?\d+)\)", line)]
        for line in (folder / "trueLocations.txt").read_text().splitlines()
    }
    total = sum(map(len, cars.values()))
    out = new_folder()
    trackbench("detect", images, "--model", model, *flags, "--draw=0", "--out", out)
    right = 0
    for row in sorted(rows(out / "detections.csv"), key=lambda r: -float(r["score"]))[:total]:
        top = (float(row["top"]) + float(row["bottom"])) / 2 / zoom - 20
        left = (float(row["left"]) + float(row["right"])) / 2 / zoom - 50
        free = cars[Path(row["source"]).stem.removeprefix("test-")]
        hits = [(i, j) for i, j in free if ((top - i) / 10) ** 2 + ((left - j) / 25) ** 2 <= 1]
        if hits:
            free.remove(hits[0])
            right += 1
    return f"{right / total:.3f}"


def real_people(penn: Path) -> None:
    people = new_folder() / "people.model"
    masks = ["--masks", penn / "PedMasks", "--class=pedestrian"]
    fudan, test = (sorted((penn / "PNGImages").glob(f"{name}Ped*")) for name in ("Fudan", "Penn"))
    trackbench("train", "camera", *fudan, *masks, "--out", people)
    body = (
        [name, rates(*test, *masks, "--model", people, *switches(on))["camera", "pedestrian"]]
        for name, on in VARIANTS.items()
    )
    table("Real images: equal error rate", ["", "Penn-Fudan"], body)


def real_cars(uiuc: Path) -> None:
    work = new_folder()
    crops = sorted((uiuc / "TrainImages").glob("*.png"), key=lambda p: (int(p.stem[4:]), p.name))
    lines = [f'"{path}",' + ("0,0,100,40" if path.name.startswith("pos") else ",,,") for path in crops]
    (work / "boxes.csv").write_text("\n".join(["image,left,top,right,bottom", *lines]))
    cars = work / "cars.model"
    trackbench("train", "camera", work / "boxes.csv", "--class=car", "--set=examples=550", "--out", cars)
    body = (
        [name, uiuc_rate(uiuc, uiuc / "TestImages", cars, 1, "--heights=36,44", *switches(on))]
        for name, on in VARIANTS.items()
    )
    table("Real images: equal error rate", ["", "UIUC cars"], body)

    def at_size(zoom: float) -> str:
        scaled = new_folder()
        for path in (uiuc / "TestImages").glob("*.png"):
            with Image.open(path) as image:
                image.resize((round(zoom * image.width), round(zoom * image.height))).save(scaled / path.name)
        return uiuc_rate(uiuc, scaled, cars, zoom)

    table(
        "UIUC cars at other sizes, all searched from half to twice",
        ["size", "rate"],
        ([z, at_size(z)] for z in (0.5, 1, 2)),
    )


def transfer(data: Path) -> None:
    kitti = data / "images"
    body = fusion_rows("KITTI object", kitti / "kitti_object", *BOTH, "--range=30")
    for name, flags in (("general_tracking_moving_1", ["--bearing=-80,12"]), ("person_following_outdoor_1", [])):
        bag = data / f"recordings/leigh_people/{name}.bag"
        labels = ["--truth", bag.with_suffix(".truth.csv"), "--class=pedestrian", "--every=5"]
        body += fusion_rows(name, bag, *labels, *flags, "--model=laser", methods=("laser",))
    table("Real scans: equal error rate (objects)", ["", *CLASSES], body)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        transfer(Path(sys.argv[1]))
        real_cars(Path(sys.argv[1]) / "images/uiuc_cars")
        if "PENN_FUDAN" in os.environ:
            real_people(Path(os.environ["PENN_FUDAN"]))
    else:
        simulated()
        tracking()
