import subprocess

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


@pytest.fixture(scope="session")
def racing_node():
    """The command for the node under Go's race detector, which makes its exit code non-zero if it finds one."""
    folder = rig.ROOT / "build/race"
    subprocess.run([rig.ROOT / "scripts/programs.sh", folder, "-race"], check=True)
    return [folder / "slue_node"]
