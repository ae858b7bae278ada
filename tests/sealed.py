"""Run a command where only loopback is up, and print each host name that it looks up, until standard input closes.

Start it under `unshare --map-root-user --net --mount`. It answers no query.
"""

import fcntl
import select
import socket
import struct
import subprocess
import sys
import tempfile

SIOCSIFFLAGS, IFF_UP = 0x8914, 1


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
