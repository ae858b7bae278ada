"""An image in the making. It keeps count of how much still shows of each of the cast on it."""

from dataclasses import dataclass

import cv2
import numpy as np

from .samples import Instance, Window, instance_rows
from .warps import paste

# The least share of the object that shows. Of its neighbours, half as much counts.
LEAST_SHOWING = 0.25
_NOBODY = Instance(0, Window(np.zeros(2), 0))


@dataclass
class Actor:
    instance: Instance
    area: float  # of the whole
    showing: np.ndarray  # its alpha, less what hides it

    def behind(self, alpha: np.ndarray) -> np.ndarray:
        return cv2.multiply(self.showing, 255 - alpha, scale=1 / 255)

    def would_show_behind(self, layer: np.ndarray) -> bool:
        return bool(_area(self.behind(layer[..., 3])) > LEAST_SHOWING * self.area)


def _area(alpha: np.ndarray) -> float:
    return float(cv2.sumElems(alpha)[0])


class Stage:
    def __init__(self, canvas: np.ndarray) -> None:
        self.canvas = canvas
        self.actors: list[Actor] = []

    def lay(self, layer: np.ndarray, instance: Instance | None = None) -> None:
        self.canvas = paste(self.canvas, layer)
        alpha = cv2.extractChannel(layer, 3)
        for actor in self.actors:
            actor.showing = actor.behind(alpha)
        if instance is not None:
            self.actors.append(Actor(instance, _area(alpha), alpha))

    def objects(self, own: Actor | None) -> np.ndarray:
        """As a sample has them."""
        others = [actor for actor in self.actors if actor is not own]
        shown = [actor.instance for actor in others if _area(actor.showing) > LEAST_SHOWING / 2 * actor.area]
        return instance_rows(_NOBODY if own is None else own.instance, *shown)
