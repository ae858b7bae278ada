"""Our Fast DDS profile adds a large segment, and takes no choice away."""

import array
import contextlib
import subprocess
import sys
from pathlib import Path
from xml.dom import minidom

import pytest
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import Image

from rig import PROFILE, PROFILE_VARIABLES, ROOT
from rig.peer import Peer
from rig.process import NodeProcess

from .nodes import RELEASED
from .sealed import sealed

NODE = ["slue_node", "--ros-args", "-p", f"object:={RELEASED}"]
SPIN = "import rclpy; rclpy.init(); n = rclpy.create_node('driver'); print('listening', flush=True); rclpy.spin(n)"
DRIVER = [sys.executable, "-c", SPIN]
ANY_ADDRESS = "00000000"
LARGE_SEGMENT = 32 << 20


@contextlib.contextmanager
def running(tmp_path, command, profile=PROFILE, **variables):
    """Run on a network of its own. Gives the folder in /proc that shows its sockets and shared memory."""
    variables |= dict.fromkeys(PROFILE_VARIABLES, profile) | {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"}
    own_memory = ["sh", "-c", 'mount -t tmpfs shm /dev/shm && exec "$@"', "sh"]
    with sealed(
        tmp_path / "home", *own_memory, "env", *(f"{k}={v}" for k, v in variables.items()), *command
    ) as process:
        yield Path(f"/proc/{process.pid}")
        process.communicate()


def addresses(proc, protocol):
    return {line.split()[1].split(":")[0] for line in (proc / "net" / protocol).read_text().splitlines()[1:]}


def largest_segment(proc):
    return max((path.stat().st_size for path in (proc / "root/dev/shm").glob("fast*")), default=0)


def test_large_best_effort_images_all_arrive():
    image = Image(
        width=1920, height=1080, step=3 * 1920, encoding="rgb8", data=array.array("B", bytes(3 * 1920 * 1080))
    )
    with NodeProcess(object=RELEASED) as slue, Peer(slue, []) as peer:
        peer.start_camera(Image, qos_profile_sensor_data)
        # Each is sent once, and they fill the segment twice over.
        assert all(peer.ask(image) for _ in range(11))


def test_the_node_has_a_large_segment_beside_the_usual_network(tmp_path):
    with running(tmp_path, NODE) as proc:
        assert largest_segment(proc) >= LARGE_SEGMENT
        assert ANY_ADDRESS in addresses(proc, "udp")


def test_a_node_that_is_told_to_use_only_udp_shares_no_memory(tmp_path):
    with running(tmp_path, NODE, FASTDDS_BUILTIN_TRANSPORTS="UDPv4") as proc:
        assert largest_segment(proc) == 0


def test_a_driver_with_the_profile_can_still_choose_tcp(tmp_path):
    with running(tmp_path, DRIVER, FASTDDS_BUILTIN_TRANSPORTS="LARGE_DATA") as proc:
        assert addresses(proc, "tcp")


def as_humble_keeps_it_on_localhost(path):
    """Under ROS_LOCALHOST_ONLY, Humble switches the built-in transports off, and adds these two to the profile's."""
    profile = minidom.parse(str(PROFILE))

    def add(parent, text):
        child = profile.importNode(minidom.parseString(text).documentElement, deep=True)
        profile.getElementsByTagName(parent)[0].appendChild(child)

    loopback = "<type>UDPv4</type><interfaceWhiteList><address>127.0.0.1</address></interfaceWhiteList>"
    for name, kind in {"loopback": loopback, "memory": "<type>SHM</type>"}.items():
        name = f"<transport_id>{name}</transport_id>"
        add("transport_descriptors", f"<transport_descriptor>{name}{kind}</transport_descriptor>")
        add("userTransports", name)
    if not profile.getElementsByTagName("useBuiltinTransports"):
        add("rtps", "<useBuiltinTransports>false</useBuiltinTransports>")
    path.write_text(profile.toxml())
    return path


def test_humbles_localhost_only_is_kept(tmp_path):
    with running(tmp_path, DRIVER, as_humble_keeps_it_on_localhost(tmp_path / "humble.xml")) as proc:
        assert ANY_ADDRESS not in addresses(proc, "udp")
        assert largest_segment(proc) >= LARGE_SEGMENT


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ({"ROS_DISTRO": "humble"}, "ours|"),
        ({"ROS_DISTRO": "kilted"}, "|ours"),
        ({"FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}, "|"),
        ({"FASTRTPS_DEFAULT_PROFILES_FILE": "theirs"}, "theirs|"),
        ({"FASTDDS_DEFAULT_PROFILES_FILE": "theirs"}, "|theirs"),
    ],
)
def test_the_profile_is_named_only_where_nothing_was_chosen(before, after):
    script = '. scripts/fastdds.sh ours; echo -n "$FASTRTPS_DEFAULT_PROFILES_FILE|$FASTDDS_DEFAULT_PROFILES_FILE"'
    assert subprocess.check_output(["/bin/bash", "-c", script], cwd=ROOT, env=before, text=True) == after
