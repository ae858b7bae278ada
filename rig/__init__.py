"""Drives the real node over DDS from rclpy, for the demo, the tests and the benchmarks."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# In the archive that make dist writes, these two lie where they do in the checkout.
RACECAR = ROOT / "models" / "racecar"
DEMO_BAG = ROOT / "bags" / "demo"

# How long anything is waited for, in seconds. It only ends a hang, so it is far beyond what a slow machine needs.
PATIENCE = 120


def isolate() -> None:
    """Keep this process and its children on this machine. Each NodeProcess takes a domain of its own."""
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ["FASTRTPS_DEFAULT_PROFILES_FILE"] = str(ROOT / "params" / "fastdds.xml")
    os.environ.pop("ROS_STATIC_PEERS", None)
    os.environ.pop("ROS_DISCOVERY_SERVER", None)
