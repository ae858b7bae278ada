"""Go on training an object's networks, with the user's own frames among the renders and decoys.

Each step leaves its result in a folder, so that a run which was stopped goes on from there.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import torch

from sim.files import replacing
from sim.meshes.mesh import Mesh
from sim.pose import UP
from sim.render import Renderer

from ..images import clutter, distractors, real, sprites
from ..images.compose import Cast, Composer, Member
from ..images.frames import Frames
from ..images.roles import FINDER, REFINER
from ..images.samples import Crowd, Source, draw
from ..networks.export import write_network
from ..networks.network import Finder, Network, Refiner
from ..networks.start import refiner_like, restore
from ..subjects.symmetry import Symmetry
from ..subjects.views import Views
from . import decoys, familiar
from .fit import FINE_TUNING, Budget, Lesson, Trainer
from .loss import tensors

# For each of the refiner's images: the finder's, the renders, and the frames that each search for decoys looks at.
FINDER_IMAGES = 2
RENDERS = 0.08
SEARCHED = 0.06
# Images roll by up to this many degrees from a view that the networks know, and photos by half of it.
ROLL = 25
# Decoys are sought again when this share of the images is used, since networks that know photos find new ones.
SEARCH_AGAIN = 0.5


@dataclass(frozen=True)
class Pupil:
    """An object, and its networks as they are."""

    mesh: Mesh
    keypoints: np.ndarray
    symmetry: Symmetry
    finder: Path
    refiner: Path
    # The finder serves so many objects, and this one has that index.
    objects: int
    index: int


def _kept(path: Path, make: Callable[[], np.ndarray]) -> np.ndarray:
    if not path.exists():
        made = make()
        with replacing(path) as draft:
            np.save(draft, made)
    return np.asarray(np.load(path))


def _restore(network: Network, path: Path, source: Source) -> None:
    images = tensors(draw(source, np.random.default_rng(0), 2 * source.role.batch), torch.device("cpu")).image
    restore(network, path, images)


def _cast(pupil: Pupil, frames: Frames, count: int, work: Path) -> Cast:
    """Renders of the views that the refiner knows. Half of the backgrounds are the user's."""
    if not sprites.saved(work / "sprites"):
        every_view = Views(UP, (-90, 90), 180)
        renders = sprites.render(Renderer(pupil.mesh), pupil.keypoints, every_view, count, 0, pupil.symmetry)
        refiner = refiner_like(pupil.refiner, len(pupil.keypoints))
        restore(refiner, pupil.refiner, torch.rand(2, 3, REFINER.side, REFINER.side))
        sprites.save(familiar.known(refiner, renders), work / "sprites")
    colours = pupil.mesh.colours.mean(0, keepdims=True)
    solids = _kept(work / "distractors.npy", lambda: distractors.render([], colours, count // 5, seed=1))
    photos = clutter.with_own(clutter.load_photos(None), frames.rooms)
    surroundings = clutter.Clutter(photos, solids, count // 3 + 1, seed=2)
    return Cast([Member(sprites.load(work / "sprites"), ROLL)], surroundings)


def _decoys(
    pupil: Pupil, finder: Finder, refiner: Refiner, composer: Composer, rooms: list[np.ndarray], count: int, seed: int
) -> np.ndarray:
    """As many of the user's frames as of made-up ones, with the most convincing of each at the front."""
    sources = (partial(decoys.part_of, rooms), partial(decoys.made_up, composer))
    found = [decoys.find(finder, refiner, pupil.index, source, count // 2, seed) for source in sources]
    return np.array([crop for crops in zip(*found, strict=True) for crop in crops])


def adapt(pupil: Pupil, frames: Frames, images: int, work: Path, out: Path) -> None:
    """Write refiner.onnx in out, and finder.onnx unless other objects share that."""
    torch.manual_seed(0)
    cast = _cast(pupil, frames, max(20, round(RENDERS * images)), work)

    finder = Finder(pupil.objects)
    crowd = Crowd([real.Mixer(cast.composers(finder.role)[0], frames.photos)])
    _restore(finder, pupil.finder, crowd)
    if pupil.objects == 1:
        Trainer([Lesson(finder, crowd)], work / "finder.pt", FINE_TUNING).finish(
            Budget(FINDER_IMAGES * images), "finder"
        )
        write_network(finder, FINDER, out / "finder.onnx")

    composer = cast.composers(REFINER)[0]
    mixed = real.Mixer(composer, frames.photos)
    refiner = refiner_like(pupil.refiner, len(pupil.keypoints))
    _restore(refiner, pupil.refiner, mixed)
    search = partial(_decoys, pupil, finder, refiner, composer, frames.rooms, round(SEARCHED * images))
    found: list[np.ndarray] = []
    for round_, until in enumerate((SEARCH_AGAIN, 1)):
        found.append(_kept(work / f"decoys-{round_}.npy", partial(search, round_)))
        crops = [crop for crops in zip(*found, strict=True) for crop in crops]
        lesson = Lesson(refiner, decoys.Mixer(composer, crops, mixed))
        Trainer([lesson], work / "refiner.pt", FINE_TUNING).train(Budget(images), "refiner", until)
        refiner.cpu().eval()
    write_network(refiner, REFINER, out / "refiner.onnx")
