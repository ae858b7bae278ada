"""Run a command where only loopback is up, and print each host name that it looks up, until standard input closes.

`sealed` starts it in namespaces of its own. It answers no query.
"""

import fcntl
import os
import select
import socket
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

UNSHARE = ["unshare", "--map-root-user", "--net", "--mount"]
SIOCSIFFLAGS, IFF_UP = 0x8914, 1


def skip_without_namespaces():
    if subprocess.run([*UNSHARE, "true"], capture_output=True).returncode:
        pytest.skip("this machine does not let a user make a network namespace")


def sealed(home, *command):
    """Start a command that has a home of its own, and wait until it says that it is listening."""
    skip_without_namespaces()
    home.mkdir()
    # The runtime keeps quiet where it sees the variables of a CI service, so only these are passed on.
    kept = ("PATH", "LD_LIBRARY_PATH", "AMENT_PREFIX_PATH", "ROS_AUTOMATIC_DISCOVERY_RANGE")
    environment = {name: os.environ[name] for name in kept if name in os.environ}
    environment |= {"HOME": str(home), "ROS_LOG_DIR": f"{home}-log"}
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [*UNSHARE, sys.executable, __file__, *command]
    process = subprocess.Popen(command, cwd=Path(__file__).parents[1], env=environment, text=True, **pipes)
    assert any("listening" in line for line in process.stderr)
    return process


def name_in(query):
    labels, at = [], 12
    while query[at]:
        labels.append(query[at + 1 : at + 1 + query[at]].decode())
        at += 1 + query[at]
    return ".".join(labels)


def main():
    with socket.socket(type=socket.SOCK_DGRAM) as server, tempfile.NamedTemporaryFile("w") as resolver:
        fcntl.ioctl(server, SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", IFF_UP))
        server.bind(("127.0.0.1", 53))
        print("nameserver 127.0.0.1", file=resolver, flush=True)
        subprocess.run(["mount", "--bind", resolver.name, "/etc/resolv.conf"], check=True)
        with subprocess.Popen(sys.argv[1:], stdout=sys.stderr) as command:
            while sys.stdin not in select.select([server, sys.stdin], [], [])[0]:
                print(name_in(server.recv(512)), flush=True)
            command.terminate()


if __name__ == "__main__":
    main()
