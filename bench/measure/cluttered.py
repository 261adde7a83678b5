"""Random rooms and yards in which much looks like a road user and little moves, as in real ones."""

import cmath
import itertools
import math
import random
from typing import Any

Table = dict[str, Any]
DURATION = 12  # s
INDOOR_KINDS = ["pedestrian"] * 6 + ["robot"] * 4 + ["child", "trolley", "wheelchair", "forklift"]
OUTDOOR_KINDS = ["pedestrian"] * 3 + ["bicycle"] * 2 + ["car"] * 4 + ["van", "truck", "bus", "e-scooter", "motorcycle"]


def pair(place: complex) -> list[float]:
    return [round(place.real, 3), round(place.imag, 3)]


class Site:
    """A square of half-width `reach`, with free ways for the carrier and for those who move."""

    def __init__(self, draw: random.Random, indoors: bool) -> None:
        self.draw, self.indoors = draw, indoors
        self.reach = draw.uniform(4, 12) if indoors else draw.uniform(25, 55)
        self.height = draw.uniform(0.15, 0.5 if indoors else 1)  # Of the scanner.
        self.slope = draw.uniform(-0.02, 0.035) if indoors and draw.random() < 0.5 else 0  # Of its beams.
        self.ways: list[tuple[complex, float]] = []  # Places that stay free, and their radii.
        self.walls: list[tuple[list[complex], float]] = []  # Paths, and how far to their left a wall runs.
        self.actors: list[Table] = []
        self.obstacles: list[Table] = []

    def anywhere(self) -> complex:
        return self.reach * complex(self.draw.uniform(-1, 1), self.draw.uniform(-1, 1))

    def is_free(self, place: complex, radius: float) -> bool:
        return all(abs(place - centre) > radius + room for centre, room in self.ways)

    def keep_free(self, path: list[complex], room: float) -> None:
        for start, end in itertools.pairwise(path):
            self.ways += [(start + (end - start) * i / 20, room) for i in range(21)]

    def add_mover(self, name: str, kind: str, start: complex) -> None:
        draw = self.draw
        on_road = kind in ("car", "van", "truck", "bus", "motorcycle")
        pace = (2, 12) if on_road else (2, 6) if kind in ("bicycle", "e-scooter") else (0.4, 1.8)
        pace = (0.4, 3) if kind == "robot" else pace
        speed, room = draw.uniform(*pace), 1.5 if on_road else 0.7 if kind == "forklift" else 0.3
        path, heading = [start], cmath.phase(-start) + draw.uniform(-1, 1)
        for _ in range(4):
            path.append(path[-1] + cmath.rect(speed * DURATION / 3, heading))
            heading += draw.gauss(0, 0.5 if on_road else 1.1)
        self.keep_free(path, room)
        actor = {"id": name, "kind": kind, "path": list(map(pair, path)), "speed": speed}
        if kind == "pedestrian" and draw.random() < 0.5:
            actor |= self.build()
        if name == "ego" and self.indoors:
            actor["turn_radius"] = draw.choice([0, 0.7, 2])
        elif kind == "robot" and draw.random() < 0.5:
            actor |= {"length": draw.uniform(0.3, 0.6), "width": 0.25, "turn_radius": 1.5}
        elif draw.random() < 0.25:
            actor |= {"start": draw.uniform(1, 6), "initial_speed": 0}
        if name == "ego" and draw.random() < 0.5:
            for side in (-1, 1):
                self.walls.append((path, side * draw.uniform(0.7, 2.5) * (1 if self.indoors else 4)))
        elif kind == "pedestrian" and draw.random() < 0.4:
            self.walls.append((path, draw.choice([-1, 1]) * draw.uniform(0.33, 0.6)))
        self.actors.append(actor)

    def add_companion(self, kind: str) -> None:
        """It keeps beside the carrier, as the spot where a wall starts to answer does too."""
        ego, apart = self.actors[0], self.draw.uniform(0.8, 4) * (1 if self.indoors else 4)
        shift = cmath.rect(apart, self.draw.uniform(0, 2 * math.pi))
        path = [complex(*point) + shift for point in ego["path"]]
        self.keep_free(path, 0.3 if self.indoors else 1.5)
        actor: Table = {"id": "companion", "kind": kind, "path": list(map(pair, path))}
        if kind == "robot":
            actor |= {"length": self.draw.uniform(0.3, 0.9), "width": 0.25, "turn_radius": 1}
        self.actors.append({**actor, "speed": ego["speed"] * self.draw.uniform(0.85, 1.15)})

    def add_bystander(self) -> None:
        place = self.draw.choice(self.ways)[0] + cmath.rect(self.draw.uniform(1, 4), self.draw.uniform(0, 2 * math.pi))
        if self.is_free(place, 0.3):
            self.ways.append((place, 0.3))
            stand = {"position": pair(place), "yaw_deg": self.draw.uniform(0, 360)}
            self.actors.append({"id": f"still-{len(self.actors)}", "kind": "pedestrian", **stand, **self.build()})

    def build(self) -> Table:
        """Real legs are often thinner, darker or further apart than the usual walker's."""
        draw = self.draw
        dark = {"reflectivity": draw.choice([0.02, 0.04])} if draw.random() < 0.3 else {}
        return {"width": draw.uniform(0.3, 0.85), "height": draw.uniform(1.1, 1.9), **dark}

    def surface(self) -> Table:
        """Many are dark, shiny or thin, and answer only now and then."""
        draw = self.draw
        material = draw.choice(["matte"] * 5 + ["metal", "metal", "glass", "fence", "vegetation"])
        dark = {"reflectivity": draw.choice([0.01, 0.02, 0.05])} if draw.random() < 0.3 else {}
        # Sloping beams meet a seat or a shelf only within some range, so its edge seems to move with the scanner.
        level = max(0.02, self.height + self.slope * draw.uniform(1, 9))
        grazed = {draw.choice(["height", "bottom"]): level} if self.slope and draw.random() < 0.5 else {}
        return {"material": material, "height": 2, **dark, **grazed}

    def add_wall(self, path: list[complex], offset: float) -> None:
        """In pieces, with doors, recesses and changes of surface, and open wherever a way crosses it."""
        for start, end in itertools.pairwise(path):
            count, surface = math.ceil(abs(end - start) / (1 if self.indoors else 4)), self.surface()
            step = (end - start) / count
            for i in range(count):
                aside = offset + math.copysign(self.draw.choice([0] * 6 + [0.1, 0.5]), offset)
                ends = [start + step * (i + j + 1j * aside / abs(step)) for j in (0, 1)]
                surface = self.surface() if self.draw.random() < 0.15 else surface
                if all(self.is_free(at, 0) for at in (*ends, sum(ends) / 2)):
                    self.obstacles.append({"wall": list(map(pair, ends)), **surface})

    def add_fixture(self) -> None:
        draw, place, what = self.draw, self.anywhere(), self.draw.random()
        size = draw.uniform(0.2, 2.5) if self.indoors else draw.uniform(0.4, 7)
        along = cmath.rect(size, draw.uniform(0, math.pi))
        if not self.is_free(place, 0.4 if what < 0.3 else 0.6 * size):
            return
        if what < 0.15:
            kind = draw.choice(INDOOR_KINDS if self.indoors else OUTDOOR_KINDS)
            stand = {"position": pair(place), "yaw_deg": draw.uniform(0, 360)}
            if self.is_free(place, 0.6 if self.indoors else 3):
                self.actors.append({"id": f"still-{len(self.actors)}", "kind": kind, **stand})
        elif what < 0.3:
            self.obstacles.append(
                {"circle": {"center": pair(place), "radius": draw.uniform(0.03, 0.3)}, **self.surface()}
            )
        elif what < 0.55:
            # The legs of furniture, or railings.
            leg, surface = draw.uniform(0.008, draw.choice([0.03, 0.07])), self.surface()
            for _ in range(draw.randint(2, 10)):
                at = place + along * complex(draw.uniform(-0.5, 0.5), draw.uniform(-0.25, 0.25))
                sides = [draw.uniform(1, 4) * leg, 2 * leg]
                square = {"box": {"center": pair(at), "size": sides, "yaw_deg": draw.uniform(0, 180)}}
                outline: Table = square if what < 0.42 else {"circle": {"center": pair(at), "radius": leg}}
                self.obstacles.append({**outline, **surface})
        elif what < 0.8:
            box = {
                "center": pair(place),
                "size": [size, size * draw.uniform(0.1, 0.7)],
                "yaw_deg": draw.uniform(0, 180),
            }
            self.obstacles.append({"box": box, **self.surface()})
        elif what < 0.9 and not self.indoors:
            bush = {"material": "vegetation", "density": draw.choice([0.1, 0.4, 2]), "height": 2}
            self.obstacles.append({"circle": {"center": pair(place), "radius": size / 3}, **bush})
        elif all(self.is_free(place + along * i / 2, 0.3 * size) for i in range(-4, 5)):
            self.obstacles.append({"wall": [pair(place - 2 * along), pair(place + 2 * along)], **self.surface()})


def arena_scene(draw: random.Random) -> Table:
    """Model vehicles that race each other between posts, at arm's length."""
    site = Site(draw, indoors=True)
    site.reach = draw.uniform(2.5, 5)
    radius, speed, turn = site.reach * draw.uniform(0.4, 0.7), draw.uniform(0.7, 2.5), draw.choice([-1, 1])
    for number in range(draw.choice([2, 2, 3])):
        lane, ahead = radius + 0.55 * [0, 1, -1][number] * turn, draw.uniform(-0.8, 0.8)
        path = [cmath.rect(max(lane, 0.4), ahead + i * math.pi / 2) for i in range(20)]
        site.keep_free(path[:5], 0.15)
        if number and draw.random() < 0.4:
            path.reverse()
        length = draw.uniform(0.3, 0.7)
        size = {
            "length": length,
            "width": length * draw.uniform(0.4, 0.7),
            "turn_radius": draw.uniform(0.3, 0.7) * lane,
        }
        pace = {
            "speed": speed * lane / radius * draw.uniform(0.7, 1.3),
            "start": draw.uniform(0, 2),
            "initial_speed": 0,
        }
        name = f"model-{number}" if number else "ego"
        paint = {"reflectivity": draw.choice([0.01, 0.05, 0.3])}
        site.actors.append({"id": name, "kind": "robot", "path": list(map(pair, path)), **size, **pace, **paint})
    for _ in range(draw.choice([5, 20, 50])):
        site.add_fixture()
    scanner = {"id": "scanner", "model": "sick-tim571", "on": "ego", "fov_deg": 360, "mount": {"z": 0.15}}
    return {"format": 2, "duration": DURATION, "actor": site.actors, "obstacle": site.obstacles, "sensor": [scanner]}


def cluttered_scene(draw: random.Random) -> Table:
    site = Site(draw, indoors=draw.random() < 0.6)
    carried = draw.random() < 0.85
    site.ways.append((0j, 0.5))
    if carried:
        site.add_mover("ego", "robot" if site.indoors else "car", 0.4 * site.anywhere())
        if draw.random() < 0.5:
            site.add_companion(draw.choice(["robot", "pedestrian"] if site.indoors else ["car", "van", "bicycle"]))
    for number in range(draw.choice([0, 2, 3, 5, 8])):
        site.add_mover(
            f"mover-{number}", draw.choice(INDOOR_KINDS if site.indoors else OUTDOOR_KINDS), 0.7 * site.anywhere()
        )
    for _ in range(draw.choice([0, 0, 4, 10]) if site.indoors else 0):
        site.add_bystander()
    for path, offset in site.walls:
        site.add_wall(path, offset)
    for _ in range(draw.choice([5, 20, 60, 120, 200])):
        site.add_fixture()
    scanner = {
        "id": "scanner",
        "model": draw.choice(["sick-tim571", "sick-lms111"] if site.indoors else ["sick-lms511"]),
        "elevations_deg": [math.degrees(site.slope)],
    }
    mount = {"mount": {"z": site.height}, **({"on": "ego"} if carried else {})}
    return {
        "format": 2,
        "duration": DURATION,
        "weather": {"rooted_foliage": draw.random() < 0.5},
        "actor": site.actors,
        "obstacle": site.obstacles,
        "sensor": [{**scanner, "fov_deg": draw.choice([180, 270, 360]), **mount}],
    }
