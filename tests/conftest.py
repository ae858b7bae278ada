import pytest

import rig

rig.isolate()


@pytest.fixture(scope="session")
def frames():
    from rig.frames import demo_frames

    return demo_frames()


@pytest.fixture(scope="session")
def demo_lines():
    from .support import replay

    return replay(rig.DEMO_BAG)
