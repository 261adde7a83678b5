"""Benchmarks a Stone Soup tracker. To try another, change `StoneSoup.__init__`.

trackbench run smoke --tracker examples/stonesoup/adapter.py:StoneSoup --set association=jpda --out results
"""

import itertools
from datetime import datetime, timedelta

import numpy as np
import trackbench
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


class StoneSoup:
    """The state is x, vx, y, vy."""

    input = "detections"

    def __init__(
        self,
        association: str = "gnn",  # or "jpda"
        clutter: float = 0.001,  # per m2, for JPDA
        acceleration_noise: float = 3.0,  # m2/s3
        gate: float = 4.0,  # Mahalanobis distance
        confirm_after: int = 3,  # detections
        max_coast: float = 0.6,  # s
    ) -> None:
        motion = CombinedLinearGaussianTransitionModel([ConstantVelocity(acceleration_noise)] * 2)
        updater = KalmanUpdater(position_model(1, 0, 1))
        associator = GNNWith2DAssignment(
            DistanceHypothesiser(KalmanPredictor(motion), updater, Mahalanobis(), missed_distance=gate)
        )
        initiator = MultiMeasurementInitiator(
            prior_state=GaussianState(np.zeros(4), np.diag([0.0, 144, 0, 144])),
            deleter=UpdateTimeDeleter(timedelta(seconds=0.25)),
            data_associator=associator,
            updater=updater,
            min_points=confirm_after,
        )
        deleter = UpdateTimeDeleter(timedelta(seconds=max_coast))
        self.waiting: list[tuple[datetime, set[Detection]]] = []
        feed = iter(self.waiting.pop, None)
        if association == "jpda":
            hypothesiser = PDAHypothesiser(
                KalmanPredictor(motion),
                updater,
                clutter_spatial_density=clutter,
                prob_detect=0.9,
                prob_gate=1 - np.exp(-(gate**2) / 2),
            )
            self.tracker = iter(
                MultiTargetMixtureTracker(initiator, deleter, feed, JPDAwithEHM2(hypothesiser), updater)
            )
        else:
            self.tracker = iter(MultiTargetTracker(initiator, deleter, feed, associator, updater))
        self.time = EPOCH
        self.numbers: dict[str, int] = {}
        self.counter = itertools.count(1)

    def process(self, measurement: trackbench.Measurement) -> None:
        found = measurement.detections
        assert found is not None
        # These filters cannot go back in time, so a late scan counts as new.
        self.time = max(self.time, EPOCH + timedelta(seconds=measurement.time))
        detections = {
            Detection([d["x"], d["y"]], self.time, measurement_model=position_model(*d["covariance"])) for d in found
        }
        self.waiting.append((self.time, detections))
        next(self.tracker)

    def tracks(self, time: float) -> list[trackbench.Track]:
        tracks = []
        for track in sorted(self.tracker.tracks, key=lambda t: float(t.state_vector[0, 0])):
            x, vx, y, vy = (float(value) for value in track.state_vector[:, 0])
            if track.id not in self.numbers:
                self.numbers[track.id] = next(self.counter)
            covariance = (track.covar[0, 0], track.covar[0, 2], track.covar[2, 2])
            tracks.append(trackbench.Track(self.numbers[track.id], x, y, vx, vy, covariance=covariance))
        return tracks
