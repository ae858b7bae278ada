"""Make the ROS 2 wheels in this virtual environment usable as a ROS prefix."""

import re
import sys
import sysconfig
from pathlib import Path

import numpy as np

prefix = Path(sys.prefix)

# The CMake files name header folders of the machine that built the wheels.
for path in (prefix / "share").rglob("*.cmake"):
    text = path.read_text()
    if "/opt/python/" in text:
        text = re.sub(r'/opt/python/[^;"\s]*numpy[^;"\s]*', lambda _: np.get_include(), text)
        path.write_text(re.sub(r'/opt/python/[^;"\s]*', lambda _: sysconfig.get_path("include"), text))

# rclgo links the first, which the wheels lack; their librcl needs the second.
python = Path(sysconfig.get_config_var("LIBDIR"), sysconfig.get_config_var("INSTSONAME"))
if not sysconfig.get_config_var("Py_ENABLE_SHARED") and not python.exists():
    sys.exit(f"{sys.executable} has no shared library. Choose another, as in: make build PYTHON=/usr/bin/python3")
for name, target in {"librmw_implementation.so": Path("librmw_fastrtps_cpp.so"), python.name: python}.items():
    if not (prefix / "lib" / name).exists():
        (prefix / "lib" / name).symlink_to(target)
