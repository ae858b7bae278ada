"""Left to itself, ONNX Runtime looks up its maker's host some seconds after it loads, and stores a device id."""

import select
import sys
import time

import pytest

from rig import PATIENCE, RACECAR, ROOT

from .sealed import sealed

# Calls CreateEnv, the fourth entry of the C API, and waits.
LOAD_RUNTIME = f"""
import ctypes as c, signal
library = c.CDLL({str(ROOT / "build/lib/libonnxruntime.so")!r})
library.OrtGetApiBase.restype = table = c.POINTER(c.c_void_p)
api = c.CFUNCTYPE(table, c.c_uint32)(library.OrtGetApiBase()[0])(22)
assert not c.CFUNCTYPE(c.c_void_p, c.c_int, c.c_char_p, c.c_void_p)(api[3])(4, b"test", c.byref(c.c_void_p()))
print("listening", flush=True)
signal.pause()
"""


def test_neither_the_node_nor_the_trainer_looks_up_a_host_or_writes_under_home(tmp_path):
    with (
        sealed(tmp_path / "node", "slue_node", "--ros-args", "-p", f"object:={RACECAR}") as node,
        sealed(tmp_path / "trainer", sys.executable, "-c", "import train" + LOAD_RUNTIME) as trainer,
        sealed(tmp_path / "bare", sys.executable, "-c", LOAD_RUNTIME) as bare,
    ):
        # The bare runtime started last, so by the time of its lookup the others' would be due too.
        reported = select.select([bare.stdout], [], [], PATIENCE / 2)[0]
        time.sleep(1)
        hosts = [process.communicate()[0].split() for process in (node, trainer, bare)]
    assert hosts[:2] == [[], []]
    assert [*(tmp_path / "node").iterdir(), *(tmp_path / "trainer").iterdir()] == []
    if not reported:
        pytest.skip("this ONNX Runtime reports nothing by itself, so the test shows nothing")
    assert list((tmp_path / "bare").iterdir())
