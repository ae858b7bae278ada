"""The kinds of network, by the images that each takes."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Role:
    """What one of the two networks sees, in its own input pixels."""

    name: str
    side: int
    window: tuple[float, float]  # the range of the object's window
    window_unit: float  # the network gives a window's side as its logarithm over this
    wander: float  # how far the object strays from the middle
    slack: float  # how many times wider those two ranges are where the window fits it badly
    empty: float  # the share of images without the object
    stride: int
    sigma: float  # the width of a heatmap's peak
    batch: int


FINDER = Role("finder", 64, (17, 62), 32.0, wander=24, slack=1, empty=0.3, stride=8, sigma=5.0, batch=64)
# Telling several objects apart takes more of their pixels.
SHARED_FINDER = Role("finder", 96, (27, 90), 48.0, wander=36, slack=1, empty=0.15, stride=8, sigma=7.0, batch=32)
REFINER = Role("refiner", 112, (92, 136), 100.0, wander=14, slack=2.2, empty=0.08, stride=4, sigma=3.2, batch=24)


def finder_for(objects: int) -> Role:
    return SHARED_FINDER if objects > 1 else FINDER
