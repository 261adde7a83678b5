"""The mcap, mcap-ros2-support, rosbags and numpy packages read what we write."""

import json
import zlib
from collections import Counter

import numpy as np
import pytest
from conftest import rows, trackbench
from mcap.reader import NonSeekingReader, make_reader
from mcap_ros2.decoder import DecoderFactory
from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore

SCENE = """
duration = 1
actor = [{id='ego', kind='car', path=[[0,0],[90,0]], speed=5}, {id='lead', kind='van', path=[[12,1],[90,1]], speed=6}]
obstacle = [{wall=[[-9,-3],[40,-3]]}]
sensor = [{id='planar', model='sick-lms291', on='ego', mount={x=2.3}},
          {id='echoes', model='sick-lms511', on='ego'},
          {id='layers', model='ibeo-alasca', on='ego'},
          {id='radar', model='ars300-near', on='ego'},
          {id='points', model='point-detector'},
          {id='sonar', model='ultrasonic', on='ego', mount={yaw_deg=-90}}]
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("set")
    (folder / "all.toml").write_text(SCENE)
    trackbench("generate", folder / "all.toml", "--out", folder / "set")
    return folder / "set/all-1"


def our_counts(run):
    found = json.loads(trackbench("inspect", run / "recording.mcap", "--json"))
    return {stream["name"]: stream["count"] for stream in found["streams"]}


def check_messages(run, messages):
    assert Counter(topic for topic, _ in messages) == our_counts(run)
    scans = np.array([message.ranges for topic, message in messages if topic == "/planar/scan"], dtype=np.float32)
    assert np.array_equal(scans, np.load(run / "planar.ranges.npy")[:, 0, 0])
    assert [message.range for topic, message in messages if "sonar" in topic][-1] == pytest.approx(3, abs=0.06)
    marker = [message for topic, message in messages if topic == "/truth"][-1].markers[-1]
    assert marker.pose.position.x == pytest.approx(float(rows(run / "truth.csv")[-1]["x"]))


@pytest.mark.parametrize("open_reader", [make_reader, NonSeekingReader])
def test_mcap_reads_by_index_and_in_sequence(run, open_reader):
    with open(run / "recording.mcap", "rb") as file:
        reader = open_reader(file, validate_crcs=True, decoder_factories=[DecoderFactory()])
        check_messages(run, [(channel.topic, message) for _, channel, _, message in reader.iter_decoded_messages()])


def test_rosbags_reads_with_the_standard_definitions(run):
    standard = get_typestore(Stores.ROS2_JAZZY)
    with AnyReader([run / "recording.mcap"]) as reader:
        check_messages(run, [(c.topic, standard.deserialize_cdr(data, c.msgtype)) for c, _, data in reader.messages()])


def test_labels_lie_on_their_object(run):
    ranges, instances, classes = (np.load(run / f"planar.{name}.npy") for name in ("ranges", "instances", "classes"))
    manifest = json.loads((run.parent / "manifest.json").read_text())
    time = np.load(run / "planar.times.npy")[-1]
    points = 5 * time + 2.3 + ranges[-1, 0, 0].clip(max=99) * np.exp(1j * np.radians(np.linspace(-90, 90, 361)))
    on_van = np.abs(points - (12 + 6 * time + 1j)) < 3.2
    assert on_van.sum() > 10
    assert np.array_equal(on_van, instances[-1, 0, 0] == int(rows(run / "truth.csv")[-1]["id"]))
    assert {manifest["classes"][index] for index in classes[-1, 0, 0][on_van]} == {"van"}
    for name, checksum in manifest["runs"][0]["crc32"].items():
        assert f"{zlib.crc32((run / name).read_bytes()):08x}" == checksum
