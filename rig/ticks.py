"""When the node's states come. Listen in a process that does nothing else, or its own delays would count."""

import time
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import rclpy
from rclpy.executors import SingleThreadedExecutor
from slue.msg import State


@dataclass
class Ticks:
    """Times are the system's, in nanoseconds. One tick has a state for each instance, and the first is counted."""

    stamps: list[int] = field(default_factory=list)
    arrivals: list[int] = field(default_factory=list)
    known: int = 0

    def hear(self, state: Any) -> None:
        stamp = state.header.stamp.sec * 10**9 + state.header.stamp.nanosec
        if self.stamps[-1:] != [stamp]:
            self.stamps.append(stamp)
            self.arrivals.append(time.time_ns())
            self.known += state.status == state.KNOWN

    def rate(self) -> float:
        return 1e9 * (len(self.stamps) - 1) / (self.stamps[-1] - self.stamps[0])

    def describe(self) -> str:
        lines = [f"states: {self.rate():.2f} Hz, of which {self.known / len(self.stamps):.1%} were known"]
        for name, times in (("stamps", self.stamps), ("arrivals", self.arrivals)):
            median, long, worst = 1e-6 * np.quantile(np.diff(times), [0.5, 0.999, 1])
            figures = f"median {median:.1f} ms, 99.9th percentile {long:.1f} ms, worst {worst:.1f} ms"
            lines.append(f"gaps between their {name}: {figures}")
        return "\n".join(lines)


def listen(domain: int, seconds: float) -> Ticks:
    context = rclpy.Context()
    context.init(args=[], domain_id=domain, initialize_logging=False)
    node = rclpy.create_node("ticks", context=context, enable_rosout=False, start_parameter_services=False)
    executor = SingleThreadedExecutor(context=context)
    executor.add_node(node)
    ticks = Ticks()
    node.create_subscription(State, "slue/state", ticks.hear, 1000)
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        executor.spin_once(0.1)
    context.shutdown()
    if len(ticks.stamps) < 2:
        raise RuntimeError("the node sent no states")
    return ticks
