"""Read the materials of an OBJ."""

from dataclasses import dataclass, field

import numpy as np
import trimesh

from .. import InputError
from . import text
from .assets import Assets
from .textures import Texture, Wrap

# How many values may follow each option of a map, before the file's name.
VALUES = {"-o": 3, "-s": 3, "-t": 3, "-mm": 2}
WORDS = {"-blendu", "-blendv", "-bm", "-boost", "-cc", "-clamp", "-colorspace", "-imfchan", "-texres", "-type"}
OTHER_MAPS = {"bump", "decal", "disp", "norm", "refl"}


@dataclass(frozen=True)
class Map:
    file: str
    options: dict[str, list[str]]

    def _pair(self, option: str, default: float) -> np.ndarray:
        return np.array([*self.options.get(option, []), default, default][:2], float)

    def placed(self, uv: np.ndarray) -> np.ndarray:
        return np.asarray(uv * self._pair("-s", 1) + self._pair("-o", 0))

    def texture(self, assets: Assets) -> Texture:
        for option, neutral in (("-t", [0, 0, 0]), ("-mm", [0, 1])):
            if any(float(given) != value for given, value in zip(self.options.get(option, []), neutral, strict=False)):
                raise InputError(f'gives "{self.file}" the option {option}, which renders cannot show. Delete it')
        wrap = Wrap.CLAMP if self.options.get("-clamp") == ["on"] else Wrap.REPEAT
        return Texture(assets.image(self.file), (wrap, wrap))


@dataclass
class Material:
    colour: np.ndarray = field(default_factory=lambda: trimesh.visual.DEFAULT_COLOR[:3])
    map: Map | None = None
    unshown: list[str] = field(default_factory=list)  # the keys of its other maps


def read(library: str, assets: Assets) -> dict[str, Material]:
    materials: dict[str, Material] = {}
    material = Material()
    for line in text.decode(assets.read(library), library).splitlines():
        words = line.split()
        if len(words) < 2:
            continue
        key, rest = words[0].lower(), line.split(maxsplit=1)[1].strip()
        if key == "newmtl":
            material = materials[" ".join(words[1:])] = Material()
        elif key == "kd":
            shares = np.resize(np.array(rest.partition("#")[0].split(), float), 3)
            material.colour = np.round(255 * shares.clip(0, 1))
        elif key == "map_kd":
            material.map = _map(rest)
        elif key.startswith("map_") or key in OTHER_MAPS:
            material.unshown.append(words[0])
    return materials


def _map(rest: str) -> Map:
    """Options come first, and then a name that may have spaces of its own."""
    options: dict[str, list[str]] = {}
    while (words := rest.split())[0] in {*VALUES, *WORDS} and len(words) > 2:
        count = 1
        while count < min(VALUES.get(words[0], 1), len(words) - 2) and _is_number(words[count + 1]):
            count += 1
        options[words[0]] = words[1 : count + 1]
        rest = rest.split(maxsplit=count + 1)[-1]
    return Map(rest, options)


def _is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True
