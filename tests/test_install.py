"""Installing from a git URL through colcon, and from the archive, with the checkout out of the way."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from rig import PATIENCE, ROOT
from rig.process import free_domain

from .nodes import assert_ros_tools_find_all

pytestmark = [
    pytest.mark.install,
    pytest.mark.skipif(os.environ.get("SLUE_ROS") != "wheels", reason="needs the wheels"),
]
COLCON = "colcon build --cmake-args -DBUILD_TESTING=OFF"


def shell(script, folder):
    """Run with nothing of this checkout's environment."""
    path = [entry for entry in os.environ["PATH"].split(":") if not entry.startswith(str(ROOT))]
    ours = ("AMENT_", "CMAKE_", "LD_", "PYTHON", "SLUE_", "FASTRTPS_", "ROS_DISTRO", "C_INCLUDE", "LIBRARY_", "MAKE")
    environment = {k: v for k, v in os.environ.items() if not k.startswith(ours)} | {"PATH": ":".join(path)}
    done = subprocess.run(["bash", "-ec", script], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A folder with a ROS 2 of its own, a workspace and an unpacked archive, whose checkout is gone."""
    site = tmp_path_factory.mktemp("site")
    shell(f"git clone -q file://{ROOT} checkout && make -C checkout dist && tar xf checkout/build/slue-*.tar.gz", site)
    shell(f"git clone -q file://{site}/checkout ws/src/slue && cp -R checkout/scripts/interfaces/* ws/src/", site)
    shell(f"{sys.executable} -m venv ros && ros/bin/pip install -q -r checkout/scripts/requirements/ros.txt", site)
    shell(
        "ros/bin/pip install -q -r checkout/scripts/requirements/demo.txt && ros/bin/python checkout/scripts/wheels.py",
        site,
    )
    libraries = ":".join(map(str, [site / "ros/lib", *site.glob("ros/lib/*/site-packages/ros_*.libs")]))
    prefixes = f"AMENT_PREFIX_PATH={site}/ros CMAKE_PREFIX_PATH={site}/ros LD_LIBRARY_PATH={libraries}"
    (site / "ros.sh").write_text(f"export PATH={site}/ros/bin:$PATH ROS_DISTRO=jazzy {prefixes}\n")
    shutil.rmtree(site / "checkout")
    return site


def assert_bounds(summary):
    print(summary)
    words = summary.split()
    assert int(words[words.index("bounded") + 1]) >= 0.9 * int(words[words.index("answered") + 1]) > 0


@pytest.mark.parametrize("flag", ["", "--symlink-install"])
def test_colcon(site, flag):
    install = site / f"ws/install{flag}"
    shell(f"source ../ros.sh && {COLCON} --build-base build{flag} --install-base {install} {flag}", site / "ws")
    assert_ros_tools_find_all(install / "slue")
    sourced = f"source {site}/ros.sh && source {install}/local_setup.bash"
    assert_bounds(shell(f"{sourced} && python -m rig.demo --picture {site}/demo.png", site / "ws/src/slue"))
    lines = shell(f"{sourced} && slue replay --object models/racecar demo", install / "slue/share/slue")
    assert json.loads(lines.splitlines()[0])["status"] == "ok"


def test_colcon_with_only_the_messages(site):
    build = f"{COLCON} -DSLUE_MESSAGES_ONLY=ON --paths src/slue --build-base b --install-base i"
    shell(f"source ../ros.sh && {build} && source i/local_setup.bash && python -c 'import slue.msg'", site / "ws")
    assert not list((site / "ws/i").rglob("slue_node"))


def test_the_archive(site):
    (folder,) = site.glob("slue-*")
    assert_bounds(shell("source ../ros.sh && source env.sh && python -m rig.demo", folder))
    assert_ros_tools_find_all(folder)
    with free_domain() as domain:
        node = f"ROS_DOMAIN_ID={domain} timeout {PATIENCE} slue_node --ros-args -p object:=models/racecar"
        shell(f"source env.sh; exec 3< <({node} 2>&1); grep -q 'listening to /image' <&3; kill $!", folder)
