"""A running slue_node."""

import contextlib
import os
import signal
import socket
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from . import PATIENCE


@contextlib.contextmanager
def free_domain() -> Iterator[int]:
    """Hold a ROS domain that nothing else on this machine is in."""
    for domain in range(60, 100):
        with socket.socket(socket.AF_UNIX) as claim:
            try:
                # The kernel frees this name however the process ends.
                claim.bind(f"\0slue-domain-{domain}")
                # DDS gives this port to a domain's first participant.
                with socket.socket(type=socket.SOCK_DGRAM) as port:
                    port.bind(("127.0.0.1", 7410 + 250 * domain))
            except OSError:
                continue
            yield domain
            return
    raise RuntimeError("ROS domains 60 to 99 are all in use")


class NodeProcess:
    """It runs in a domain of its own, so that no other node can answer for it, unless it is put beside one."""

    def __init__(
        self,
        *ros_args: str | Path,
        command: Sequence[str | Path] = ("slue_node",),
        beside: "NodeProcess | None" = None,
        **parameters: object,
    ) -> None:
        self._resources = contextlib.ExitStack()
        self.domain: int = beside.domain if beside else self._resources.enter_context(free_domain())
        self.environment = os.environ | {"ROS_DOMAIN_ID": str(self.domain)}
        self._log = self._resources.enter_context(tempfile.NamedTemporaryFile("a+"))  # noqa: SIM115 - closed in __exit__
        settings = [word for name, value in parameters.items() for word in ("-p", f"{name}:={value}")]
        self.process = subprocess.Popen(
            [*command, "--ros-args", *ros_args, *settings], env=self.environment, stdout=self._log, stderr=self._log
        )

    def log(self) -> str:
        return Path(self._log.name).read_text()

    def check_alive(self) -> None:
        if self.process.poll() is not None:
            raise RuntimeError(f"slue_node ended with code {self.process.returncode}:\n{self.log()}")

    def resident_mib(self) -> float:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split("VmRSS:")[1].split()[0]) / 1024

    def stop(self, how: signal.Signals = signal.SIGINT) -> int:
        self.process.send_signal(how)
        try:
            return self.process.wait(PATIENCE)
        finally:
            self.process.kill()

    def __enter__(self) -> "NodeProcess":
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        with self._resources:
            code = self.stop()
            if code != 0 and failure is None:
                self.check_alive()
