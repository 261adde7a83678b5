"""Benchmarks a Stone Soup tracker. To try another, change `Pipeline.__init__`."""

import itertools
import json
import sys
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from stonesoup.dataassociator.neighbour import GNNWith2DAssignment
from stonesoup.dataassociator.probability import JPDAwithEHM2
from stonesoup.deleter.time import UpdateTimeDeleter
from stonesoup.hypothesiser.distance import DistanceHypothesiser
from stonesoup.hypothesiser.probability import PDAHypothesiser
from stonesoup.initiator.simple import MultiMeasurementInitiator
from stonesoup.measures import Mahalanobis
from stonesoup.models.measurement.linear import LinearGaussian
from stonesoup.models.transition.linear import CombinedLinearGaussianTransitionModel, ConstantVelocity
from stonesoup.predictor.kalman import KalmanPredictor
from stonesoup.tracker.simple import MultiTargetMixtureTracker, MultiTargetTracker
from stonesoup.types.detection import Detection
from stonesoup.types.state import GaussianState
from stonesoup.updater.kalman import KalmanUpdater

EPOCH = datetime(1970, 1, 1)


def position_model(xx: float, xy: float, yy: float) -> LinearGaussian:
    return LinearGaussian(ndim_state=4, mapping=(0, 2), noise_covar=np.array([[xx, xy], [xy, yy]]))


class Pipeline:
    """The state is x, vx, y, vy."""

    def __init__(self, options: dict[str, Any]) -> None:
        motion = CombinedLinearGaussianTransitionModel([ConstantVelocity(options["acceleration_noise"])] * 2)
        updater = KalmanUpdater(position_model(1, 0, 1))
        associator = GNNWith2DAssignment(
            DistanceHypothesiser(KalmanPredictor(motion), updater, Mahalanobis(), missed_distance=options["gate"])
        )
        initiator = MultiMeasurementInitiator(
            prior_state=GaussianState(np.zeros(4), np.diag([0.0, 144, 0, 144])),
            deleter=UpdateTimeDeleter(timedelta(seconds=0.25)),
            data_associator=associator,
            updater=updater,
            min_points=options["confirm_after"],
        )
        deleter = UpdateTimeDeleter(timedelta(seconds=options["max_coast"]))
        self.waiting: list[tuple[datetime, set[Detection]]] = []
        feed = iter(self.waiting.pop, None)
        if options["association"] == "jpda":
            hypothesiser = PDAHypothesiser(
                KalmanPredictor(motion),
                updater,
                clutter_spatial_density=options["clutter"],
                prob_detect=0.9,
                prob_gate=1 - np.exp(-(options["gate"] ** 2) / 2),
            )
            self.tracker = iter(
                MultiTargetMixtureTracker(initiator, deleter, feed, JPDAwithEHM2(hypothesiser), updater)
            )
        else:
            self.tracker = iter(MultiTargetTracker(initiator, deleter, feed, associator, updater))
        self.time = EPOCH
        self.numbers: dict[str, int] = {}
        self.counter = itertools.count(1)

    def update(self, message: dict[str, Any]) -> None:
        # These filters cannot go back in time, so a late scan counts as new.
        self.time = max(self.time, EPOCH + timedelta(seconds=message["time"]))
        detections = {
            Detection([d["x"], d["y"]], self.time, measurement_model=position_model(*d["covariance"]))
            for d in message["detections"]
        }
        self.waiting.append((self.time, detections))
        next(self.tracker)

    def report(self) -> list[dict[str, Any]]:
        tracks = []
        for track in sorted(self.tracker.tracks, key=lambda t: float(t.state_vector[0, 0])):
            x, vx, y, vy = (float(value) for value in track.state_vector[:, 0])
            if track.id not in self.numbers:
                self.numbers[track.id] = next(self.counter)
            covariance = [float(track.covar[i, j]) for i, j in ((0, 0), (0, 2), (2, 2))]
            tracks.append({"id": self.numbers[track.id], "x": x, "y": y, "vx": vx, "vy": vy, "covariance": covariance})
        return tracks


def main() -> None:
    pipeline = Pipeline(json.loads(sys.stdin.readline())["options"])
    print(json.dumps({"protocol": 1}), flush=True)
    for line in sys.stdin:
        message = json.loads(line)
        if message["type"] == "detections":
            pipeline.update(message)
        elif message["type"] == "frame":
            print(json.dumps({"tracks": pipeline.report()}), flush=True)


if __name__ == "__main__":
    main()
