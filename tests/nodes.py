"""What the tests of the running node share."""

import copy
import os
import re
import time

from rcl_interfaces import srv
from rclpy.parameter import Parameter, parameter_value_to_python

from rig import ROOT
from rig.peer import nanoseconds

# The demo's model may be trained again. This one's numbers stay.
RELEASED = ROOT / "tests/released/racecar"

SERVICES = {
    "get": ("get_parameters", srv.GetParameters),
    "types": ("get_parameter_types", srv.GetParameterTypes),
    "set": ("set_parameters", srv.SetParameters),
    "atomically": ("set_parameters_atomically", srv.SetParametersAtomically),
    "describe": ("describe_parameters", srv.DescribeParameters),
    "list": ("list_parameters", srv.ListParameters),
}


def changed(message, **fields):
    message = copy.deepcopy(message)
    for name, value in fields.items():
        setattr(message, name, value)
    return message


def header_holder(message):
    return (getattr(message, "markers", None) or getattr(message, "transforms", None) or [message])[0]


def outputs_for(peer, answer, topics):
    """Each topic's message for the frame that has this answer."""

    def found(topic):
        return [m for m in peer.heard[topic] if nanoseconds(header_holder(m)) == nanoseconds(answer)]

    return [peer.wait(lambda topic=topic: found(topic), topic)[0] for topic in topics]


def diagnosis(peer, part, condition=lambda status, values: True):
    """The first report from now on that meets the condition, and its values."""
    now = time.time_ns()

    def found():
        statuses = [s for m in peer.heard["/diagnostics"] if nanoseconds(m) > now for s in m.status]
        reports = [(s, {v.key: float(v.value) for v in s.values}) for s in statuses if s.name.endswith(f": {part}")]
        return [report for report in reports if condition(*report)]

    return peer.wait(found, f"a diagnostic on {part}")[0]


def call(peer, service, **fields):
    return request(peer, *SERVICES[service], **fields)


def request(peer, name, kind, **fields):
    client = peer.node.create_client(kind, f"slue/{name}")
    peer.wait(client.service_is_ready, name)
    futures = []

    def answers():
        # rmw drops a response if it is slow to find the client. Every request here may be made twice.
        futures.append(client.call_async(kind.Request(**fields)))
        peer.executor.spin_until_future_complete(futures[-1], 2)
        return [future.result() for future in futures if future.done()]

    answer = peer.wait(answers, name)[0]
    peer.node.destroy_client(client)
    return answer


def get(peer, *names):
    return [parameter_value_to_python(value) for value in call(peer, "get", names=names).values]


def change(peer, service="set", **values):
    return call(peer, service, parameters=[Parameter(k, value=v).to_parameter_msg() for k, v in values.items()])


def assert_ros_tools_find_all(prefix):
    """Look where ros2 run and ros2 launch do. The second walks the share folder, and follows no linked folder."""
    assert (prefix / "share/ament_index/resource_index/packages/slue").is_file()
    assert os.access(prefix / "lib/slue/slue_node", os.X_OK)
    share = prefix / "share/slue"
    walked = [name for _, _, names in os.walk(share) for name in names]
    for name in ("camera.launch.xml", "replay.launch.xml"):
        assert walked.count(name) == 1
        for path in re.findall(r"\$\(find-pkg-share slue\)/([\w./]+)", (share / "launch" / name).read_text()):
            assert (share / path).exists()
