"""Read an object.yaml that the user may have edited, and add a key without changing a byte of theirs."""

import codecs
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import yaml

# Each keeps a byte-order mark as a character, so that the text encodes to the bytes that it came from.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}


def _decode(content: bytes) -> tuple[str, str]:
    """The text and its encoding, which is told as slue tells it."""
    encoding = next((name for mark, name in MARKS.items() if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and 0 in content[:2]:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    try:
        return content.decode(encoding), encoding
    except UnicodeDecodeError:
        return content.decode("cp1252"), "cp1252"


def _spaced(text: str) -> str:
    """slue takes tabs and no-break spaces between words, and PyYAML does not. Each character keeps its place."""
    return text.replace("\t", " ").replace("\u00a0", " ")


def _load(text: str) -> Any:
    return yaml.safe_load(_spaced(text))


def parse(content: bytes) -> dict[str, Any]:
    """Raises ValueError or YAMLError if it is no description."""
    document = _load(_decode(content)[0])
    if not isinstance(document, dict) or not document:
        raise ValueError("it has no keys")
    return document


def with_key(content: bytes, key: str, value: str) -> bytes:
    """Key and value must be plain words."""
    text, encoding = _decode(content)
    wanted = parse(content) | {key: value}
    for edited in _edits(text, key, value):
        with suppress(yaml.YAMLError):
            if _load(edited) == wanted:
                return edited.encode(encoding)
    raise ValueError(f'there is no place in it for "{key}: {value}". Add that yourself, and run this again')


def _edits(text: str, key: str, value: str) -> Iterator[str]:
    """At the end if that will do, or else before the first key."""
    root: Any = yaml.compose(_spaced(text))
    first = root.value[0][0].start_mark
    if root.flow_style:
        yield f'{text[: first.index]}"{key}": "{value}", {text[first.index :]}'
        return
    newline = "\r\n" if "\r\n" in text else "\n"
    indent = " " * first.column
    yield f"{text}{'' if text.endswith(newline[-1]) else newline}{indent}{key}: {value}{newline}"
    yield f"{text[: first.index]}{key}: {value}{newline}{indent}{text[first.index :]}"
