"""Several objects, several of one, and symmetric ones, in the running node."""

import numpy as np
import PIL.Image
from geometry_msgs.msg import PoseWithCovarianceStamped
from visualization_msgs.msg import Marker

from rig import RACECAR
from rig.frames import raw_image
from rig.geometry import level_of, position, rotation
from rig.peer import Peer
from rig.process import NodeProcess

from . import several
from .nodes import change, diagnosis, get, outputs_for
from .support import CAN

TOPICS = ["slue/ellipsoids", "/tf", "slue/markers", "slue/detections"]


def drawn(markers):
    return {m.ns for m in markers.markers if m.action == Marker.ADD}


def test_two_cars_keep_their_ids_as_they_cross(frames):
    nearest, levels = [], []
    with NodeProcess(object=RACECAR, refine_period=0) as slue, Peer(slue, TOPICS) as peer:
        for picture, cars in several.crossing():
            answer = peer.ask(raw_image(PIL.Image.fromarray(picture)), frames[0].info)
            (found,) = outputs_for(peer, answer, TOPICS[:1])
            for instance, ellipsoid in zip(found.instances, found.ellipsoids, strict=True):
                car = np.argmin([np.linalg.norm(at - position(ellipsoid.pose)) for _, at in cars])
                nearest.append((instance, car))
                levels.append(level_of(ellipsoid, *cars[car]))
        links, markers, detections = outputs_for(peer, answer, TOPICS[1:])
        assert [link.child_frame_id for link in links.transforms] == ["racecar", "racecar_1"]
        assert [detection.id for detection in detections.detections] == ["racecar", "racecar_1"]
        assert {"ellipsoid", "ellipsoid_1"} <= drawn(markers)

        (markers,) = outputs_for(peer, peer.ask(raw_image(PIL.Image.new("RGB", (640, 480)))), ["slue/markers"])
        assert {"ellipsoid", "ellipsoid_1"} <= {m.ns for m in markers.markers if m.action == Marker.DELETE}
    assert len(set(nearest)) == len(dict(nearest)) == 2
    assert len(levels) >= 22
    assert np.mean(np.array(levels) <= 1) > 0.7


def test_each_object_has_its_own_answer_frame_markers_and_diagnostics(tmp_path, frames, demo_lines, racing_node):
    spinning = several.variant(tmp_path / "top", name="top", symmetries=[{"axis": [0, 0, 1]}])
    several.calibrated(spinning, "--alpha", 0.2)
    objects = [str(RACECAR), str(CAN), str(spinning)]
    with NodeProcess(command=racing_node, objects=objects) as slue, Peer(slue, [*TOPICS, "/diagnostics"]) as peer:
        poses = []
        peer.node.create_subscription(PoseWithCovarianceStamped, "slue/racecar/pose", poses.append, 10)
        answer = peer.ask(frames[0].image, frames[0].info)
        found, links, markers, _ = outputs_for(peer, answer, TOPICS)
        car, can, top = found.ellipsoids
        assert [(e.object, e.status) for e in found.ellipsoids] == [("racecar", 0), ("lmo-can", 3), ("top", 0)]
        assert (position(car.pose).tolist(), car.probability, top.probability) == (demo_lines[0]["t"], 0.9, 0.8)
        assert "not found" in can.reason
        assert [link.child_frame_id for link in links.transforms] == ["racecar", "top"]
        assert {ns.split("/")[0] for ns in drawn(markers)} == {"racecar", "top"}
        (cone,) = (m for m in markers.markers if m.ns == "top/cones" and m.action == Marker.ADD)
        assert rotation(cone.pose)[:, 2] @ rotation(top.pose)[:, 2] > 1 - 1e-12
        assert diagnosis(peer, "top: status")[0].hardware_id == "top"

        assert get(peer, "objects", "alpha") == [objects, 0]
        assert change(peer, alpha=0.3).results[0].successful
        peer.wait(lambda: peer.ask(frames[1].image) and poses, "a pose")
        (found,) = outputs_for(peer, peer.ask(frames[2].image), TOPICS[:1])
        assert [e.probability for e in found.ellipsoids] == [0.7, 0, 0.7]
