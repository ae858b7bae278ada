"""What a filter that reads only ~/pose or /tf gets of a doubted answer."""

import numpy as np
import pytest

from rig import RACECAR
from rig.peer import Peer, nanoseconds
from rig.process import NodeProcess

from .nodes import changed, diagnosis, header_holder, outputs_for

TOPICS = ["slue/pose", "/tf"]


@pytest.mark.parametrize("promised_only", [False, True])
def test_a_doubted_pose_can_be_kept_from_the_topics_without_a_probability(frames, promised_only):
    frame = frames[0]
    wrong = changed(frame.info, k=np.array(frame.info.k) * [1.05, 1, 1, 1, 1.05, 1, 1, 1, 1])
    with NodeProcess(object=RACECAR, promised_only=promised_only) as slue, Peer(slue) as peer:
        doubted = peer.ask(frame.image, wrong)
        assert (doubted.status, doubted.probability) == (doubted.OK, 0)
        diagnosis(peer, "guarantee", lambda s, _: doubted.reason in s.message and s.level == s.WARN)

        promised = peer.ask(frame.image, frame.info)
        assert (promised.probability, promised.reason) == (0.9, "")
        # Each topic keeps its order, so anything of the first frame has come by now.
        outputs_for(peer, promised, TOPICS)
        for topic in TOPICS:
            stamps = [nanoseconds(header_holder(message)) for message in peer.heard[topic]]
            assert (nanoseconds(doubted) in stamps) != promised_only
