"""A running slue_node."""

import signal
import subprocess
import tempfile
from pathlib import Path


class NodeProcess:
    def __init__(self, *ros_args: str, program: str | Path = "slue_node", **parameters: object) -> None:
        settings = [word for name, value in parameters.items() for word in ("-p", f"{name}:={value}")]
        self._log = tempfile.NamedTemporaryFile("a+")  # noqa: SIM115 - closed in __exit__
        self.process = subprocess.Popen(
            [program, "--ros-args", *ros_args, *settings], stdout=self._log, stderr=self._log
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
            return self.process.wait(20)
        finally:
            self.process.kill()

    def __enter__(self) -> "NodeProcess":
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        with self._log:
            if self.stop() != 0 and failure is None:
                self.check_alive()
