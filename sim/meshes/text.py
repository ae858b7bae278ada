"""The text of an OBJ, an MTL, or an STL or PLY in ASCII, whatever system wrote it."""

import codecs
import re

from .. import InputError

_DECIMAL_COMMA = re.compile(r"^[ \t]*(?:(?:v[tn]?|vertex|Kd)[ \t])?[-+.\deE \t]*\d,\d.*", re.MULTILINE)


def decode(data: bytes, what: str = "") -> str:
    """With plain line ends. What is the file's name, if it is not the mesh itself."""
    try:
        text = data.decode("utf-16" if data[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    comma = _DECIMAL_COMMA.search(text) if "," in text else None
    if comma:
        line = text.count("\n", 0, comma.start()) + 1
        raise InputError(
            f'has commas in its numbers, as in line {line}{what and " of " + what}: "{comma[0].strip()[:60]}". '
            "Export it with decimal points, and spaces between numbers"
        )
    return text
