"""Close the loop: a simulated drone's images go to the running node, and examples/follow.py steers it.

Time is simulated, and moves on only when everyone has answered. So a slow machine flies the same flight.
"""

from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from geometry_msgs.msg import PoseStamped, TwistStamped
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.serialization import deserialize_message
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import CameraInfo, CompressedImage
from slue.msg import State
from slue.srv import Locate
from tf2_msgs.msg import TFMessage

from examples.follow import Follower
from sim import bags
from sim.camera import Viewpoint
from sim.flights import recording
from sim.flights.chases import Course
from sim.flights.drone import Drone
from sim.flights.odometry import TF_ERROR, Odometry, mount_message
from sim.flights.world import World

from . import RACECAR
from .feeds import Feed, NodeStates
from .peer import Peer, nanoseconds, stamp_of
from .process import NodeProcess

TICK_RATE = 60
TICKS_AN_IMAGE = 2
# From an image's exposure to the node's answer: 0.1 s.
LATENCY_TICKS = 6
# The drone starts this far behind the car, and is kept at its velocity until the node has had a few images.
START_METRES, HANDOVER_SECONDS = 1.5, 0.3
# The drone's TF is sent from this many ticks before the first image, since its clock may be late.
EARLY_TICKS = 2
ALL_ANSWERS = "slue/ellipsoids"
PARAMETERS: dict[str, Any] = {
    "object": RACECAR,
    "target_frame": "odom",
    "tf_error": list(TF_ERROR),
    "use_sim_time": "true",
    # Above TICK_RATE, so that every tick brings a state.
    "state_rate": 100.0,
    # This wait is by the wall's clock, and must not run out on a slow machine.
    "transform_timeout": 60.0,
    "refine_period": 0.0,
}


class Tick(NamedTuple):
    time: float
    car: np.ndarray  # where it really is
    drone: np.ndarray  # likewise
    viewpoint: Viewpoint
    image: np.ndarray | None  # if one was taken now. The node has yet to see it
    answer: Any  # the latest on ~/ellipsoid, or None
    states: list[Any]  # what the controller steered by

    @property
    def distance(self) -> float:
        """On the level."""
        return float(np.linalg.norm((self.car - self.drone)[:2]))


def _for_rclpy(content: Any, kind: type) -> Any:
    return deserialize_message(bags.cdr(content), kind)


class Wiring:
    """The drone's ends of the topics, and its controller. Each method returns once its message has had its effect."""

    def __init__(self, peer: Peer, feed: Feed) -> None:
        self.peer, self.feed = peer, feed
        self.follower = Follower(context=peer.context, cli_args=["--ros-args", "-r", f"slue/state:={feed.topic}"])
        peer.executor.add_node(self.follower)
        self.command = TwistStamped()
        peer.node.create_subscription(TwistStamped, "cmd_vel", self._keep, 10)
        self.poses = peer.node.create_publisher(PoseStamped, "pose", 10)
        self.clock = peer.node.create_publisher(Clock, "/clock", 10)
        self.now = Clock()
        # The node hears /clock by best effort, so a time that was lost is said again.
        peer.node.create_timer(1, lambda: self.clock.publish(self.now))
        self.tf = peer.node.create_publisher(TFMessage, "/tf", 100)
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        mount = peer.node.create_publisher(TFMessage, "/tf_static", latched)
        mount.publish(bags.cdr(mount_message(0)))
        self.stand_ins = peer.node.create_publisher(State, "stand_in", 10)
        self.locate = peer.node.create_client(Locate, "slue/locate")
        # Endpoints are discovered in order, so the camera's first answer shows that the node knows all of these.
        peer.offer(CompressedImage)
        outputs = (self.poses, self.clock, self.tf, mount, self.follower.commands)
        peer.wait(lambda: all(output.get_subscription_count() for output in outputs), "the subscriptions")
        peer.wait(self.locate.service_is_ready, "the service locate")

    def _keep(self, command: Any) -> None:
        self.command = command

    def ask_node(self, image: Any, info: Any) -> Any:
        """The answer for the first instance."""
        stamp = self.peer.send(image, info, nanoseconds(image))
        heard = self.peer.heard[ALL_ANSWERS]
        self.peer.wait(lambda: heard and nanoseconds(heard[-1]) == stamp, "an answer")
        answers = heard.pop()
        return answers.ellipsoids[np.argmin(answers.instances)]

    def _count_instances(self, stamp: int) -> int:
        reply = self.locate.call_async(Locate.Request(stamp=stamp_of(stamp)))
        self.peer.wait(reply.done, "the service locate")
        return len(reply.result().states)

    def set_clock(self, stamp: int) -> list[Any]:
        """Returns the states that the controller then has."""
        self.now = Clock(clock=stamp_of(stamp))
        self.clock.publish(self.now)
        stand_in = self.feed.stand_in(stamp)
        if stand_in:
            self.stand_ins.publish(stand_in)
        expected = [stamp] * (1 if stand_in else self._count_instances(stamp))
        self.peer.wait(lambda: list(map(nanoseconds, self.follower.states)) == expected, "the states")
        return self.follower.states

    def ask_controller(self, pose: Any) -> tuple[np.ndarray, float]:
        self.poses.publish(pose)
        self.peer.wait(lambda: self.command.header == pose.header, "a command")
        linear = self.command.twist.linear
        return np.array([linear.x, linear.y, linear.z]), self.command.twist.angular.z


def _ticks(wiring: Wiring, world: World, course: Course, seconds: float) -> Iterator[Tick]:
    odometry, noise = Odometry(course.seed), np.random.default_rng([course.seed, 9])
    start = course.car.pose(0)
    behind = start.position - START_METRES * start.rotation[:, 0]
    drone = Drone(behind, float(course.car.yaw(0)), course.car.position(0, 1))
    on_their_way: deque[tuple[int, Any]] = deque()
    answer = None
    for tick in range(-EARLY_TICKS, round(seconds * TICK_RATE)):
        time, stamp = tick / TICK_RATE, recording.START_NS + tick * 10**9 // TICK_RATE
        car, viewpoint = course.car.pose(time), drone.viewpoint()
        believed = odometry.drone(time, viewpoint)
        wiring.tf.publish(bags.cdr(odometry.message(stamp, believed)))

        image = None
        if tick >= 0 and tick % TICKS_AN_IMAGE == 0:
            image = world.photograph([car], viewpoint, course.seed)
            jpeg = recording.image_message(bags.header(stamp, "camera"), image, noise)
            on_their_way.append((tick + LATENCY_TICKS, _for_rclpy(jpeg, CompressedImage)))
        if on_their_way and on_their_way[0][0] == tick:
            _, jpeg = on_their_way.popleft()
            info = _for_rclpy(recording.info_message(bags.header(nanoseconds(jpeg), "camera")), CameraInfo)
            answer = wiring.ask_node(jpeg, info)
            wiring.feed.hear(answer)

        states = wiring.set_clock(stamp)
        pose = recording.label_message(bags.header(stamp, "odom"), believed)
        velocity, turn = wiring.ask_controller(_for_rclpy(pose, PoseStamped))
        if time >= 0:
            yield Tick(time, car.position, drone.position, viewpoint, image, answer, states)
        drone.fly(course.car.position(time, 1) if time < HANDOVER_SECONDS else velocity, turn, 1 / TICK_RATE)


def fly(world: World, seed: int, seconds: float, feed: Feed | None = None, **parameters: Any) -> Iterator[Tick]:
    """One chase, with a node of its own. The parameters are the node's."""
    course = Course(seed, seconds)
    with NodeProcess(**(PARAMETERS | parameters)) as slue, Peer(slue, [ALL_ANSWERS]) as peer:
        wiring = Wiring(peer, feed or NodeStates())
        try:
            yield from _ticks(wiring, course.built_in(world), course, seconds)
        finally:
            wiring.follower.destroy_node()
