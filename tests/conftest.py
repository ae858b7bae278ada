import os
import subprocess

import pytest

import rig

rig.isolate()
# The matrices and pictures are too small to share among threads, whose spinning doubles the cost of a render.
# NumPy and OpenCV read these as they load, so this file imports them only in its fixtures.
os.environ.update(OPENBLAS_NUM_THREADS="1", OPENCV_FOR_THREADS_NUM="1")


@pytest.fixture(scope="session")
def frames():
    from rig.frames import demo_frames

    return demo_frames()


@pytest.fixture(scope="session")
def world():
    from sim.flights.world import World

    return World()


@pytest.fixture(scope="session")
def demo_lines():
    from .support import replay

    return replay(rig.DEMO_BAG)


@pytest.fixture(scope="session")
def demo_start(tmp_path_factory):
    """A bag of the demo's first frames, for tests that would learn nothing more from the rest."""
    from .pins import write_clip

    return write_clip(tmp_path_factory.mktemp("start") / "bag", range(12))


@pytest.fixture(scope="session")
def searched_lines(tmp_path_factory, frames):
    """The demo's first frames, a second apart, so that none is tracked."""
    from .support import camera_info, compressed, replay, stream, write_bag

    images = [compressed(i, bytes(frame.image.data)) for i, frame in enumerate(frames[:41])]
    return replay(write_bag(tmp_path_factory.mktemp("stills") / "bag", stream(camera_info(frames[0].info), images)))


@pytest.fixture(scope="session")
def racing_node():
    """The command for the node under Go's race detector, which makes its exit code non-zero if it finds one."""
    folder = rig.ROOT / "build/race"
    subprocess.run([rig.ROOT / "scripts/programs.sh", folder, "-race"], check=True)
    return [folder / "slue_node"]
