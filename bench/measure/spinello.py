"""The figures on Spinello, Triebel and Siegwart in docs/papers.md.

The data folder holds `images/uiuc_cars`, `images/kitti_object`, `images/kitti_tracking` and
`recordings/leigh_people`. PENN_FUDAN names the folder of that set, with `PNGImages` and `PedMasks`.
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
    trackbench("generate", "paper-spinello", "--out", data)
    body = fusion_rows("CRF", data, "--model=laser", "--every=5", methods=("laser",))
    body += fusion_rows("AdaBoost", data, "--model=laser", "--every=5", "--set=laser.crf=false", methods=("laser",))
    body += fusion_rows("defaults", data, *BOTH, "--every=2")
    body += fusion_rows("as published", data, *BOTH, "--every=2", *switches(PAPER))
    body += fusion_rows("no class by area", data, *BOTH, "--every=2", *switches(PAPER[:-1]), methods=("camera",))
    table("Simulated: equal error rate (objects)", ["", *CLASSES], body)
    out = run("paper-spinello")
    names = ["hota", "hota_footprint", "mota"]
    trackers = ("multiclass", "multiclass-laser")
    table(
        "Tracking", ["", *names], ([t, *(mean(metric(runs_in(out, t), name), 2) for name in names)] for t in trackers)
    )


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


def real_images(uiuc: Path, penn: Path) -> None:
    work = new_folder()
    crops = sorted((uiuc / "TrainImages").glob("*.png"), key=lambda p: (int(p.stem[4:]), p.name))
    lines = [f'"{path}",' + ("0,0,100,40" if path.name.startswith("pos") else ",,,") for path in crops]
    (work / "boxes.csv").write_text("\n".join(["image,left,top,right,bottom", *lines]))
    cars, people = work / "cars.model", work / "people.model"
    trackbench("train", "camera", work / "boxes.csv", "--class=car", "--set=examples=550", "--out", cars)
    masks = ["--masks", penn / "PedMasks", "--class=pedestrian"]
    fudan, test = (sorted((penn / "PNGImages").glob(f"{name}Ped*")) for name in ("Fudan", "Penn"))
    trackbench("train", "camera", *fudan, *masks, "--out", people)
    body = (
        [
            name,
            uiuc_rate(uiuc, uiuc / "TestImages", cars, 1, "--heights=36,44", *switches(on)),
            rates(*test, *masks, "--model", people, *switches(on))["camera", "pedestrian"],
        ]
        for name, on in VARIANTS.items()
    )
    table("Real images: equal error rate", ["", "UIUC cars", "Penn-Fudan"], body)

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
    own = new_folder() / "camera.model"
    trackbench("train", "camera", kitti / "kitti_tracking", "--set=size=70", "--out", own)
    laser = own.with_name("laser.model")
    trackbench("train", "laser", kitti / "kitti_tracking", "--out", laser)
    body += fusion_rows(
        "trained on KITTI tracking", kitti / "kitti_object", "--model", laser, "--model", own, "--range=30"
    )
    for name, flags in (("general_tracking_moving_1", ["--bearing=-80,12"]), ("person_following_outdoor_1", [])):
        bag = data / f"recordings/leigh_people/{name}.bag"
        labels = ["--truth", bag.with_suffix(".truth.csv"), "--class=pedestrian", "--every=5"]
        body += fusion_rows(name, bag, *labels, *flags, "--model=laser", methods=("laser",))
    table("Real scans: equal error rate (objects)", ["", *CLASSES], body)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        real_images(Path(sys.argv[1]) / "images/uiuc_cars", Path(os.environ["PENN_FUDAN"]))
        transfer(Path(sys.argv[1]))
    else:
        simulated()
