"""Drives the real node over DDS from rclpy, for the demo, the tests and the benchmarks."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# In the archive that make dist writes, these lie where they do in the checkout.
RACECAR = ROOT / "models" / "racecar"
DEMO_BAG = ROOT / "bags" / "demo"
PROFILE = ROOT / "params" / "fastdds.xml"
PROFILE_VARIABLES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")

# How long anything is waited for, in seconds. It only ends a hang, so it is far beyond what a slow machine needs.
PATIENCE = 120


def isolate() -> None:
    """Keep this process and its children on this machine. Each NodeProcess takes a domain of its own."""
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    distro = os.environ.get("ROS_DISTRO", "jazzy")
    if distro == "humble":
        # It knows no discovery range.
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "FASTDDS_BUILTIN_TRANSPORTS", *PROFILE_VARIABLES):
        os.environ.pop(name, None)
    before_kilted, since_kilted = PROFILE_VARIABLES
    os.environ[before_kilted if distro in ("humble", "iron", "jazzy") else since_kilted] = str(PROFILE)
