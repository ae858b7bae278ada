"""Do to a composed image what a camera does, on a good day or a bad one."""

import cv2
import numpy as np

# The shares of images that are poor in each way.
SMEARED = 0.11
FAR = 0.12
DIM = 0.11
GREY = 0.11
# In windows.
LONGEST_SMEAR = 0.13
# The fewest pixels that a far object's window has.
SMALLEST_WINDOW = 22


def degrade(image: np.ndarray, window: float, rng: np.random.Generator) -> np.ndarray:
    """The window is the size, in this image's pixels, that the object has or would have."""
    side = len(image)
    if rng.random() < SMEARED:
        image = smear(image, window * rng.uniform(0.03, LONGEST_SMEAR), rng.uniform(0, np.pi))
    # A far object has few pixels, which the detector enlarges with their blur and noise.
    shrunk = SMALLEST_WINDOW * rng.uniform(1, 3.5) / window if rng.random() < FAR else 1
    if shrunk < 1:
        image = cv2.resize(image, (round(side * shrunk),) * 2, interpolation=cv2.INTER_AREA)
    image = _sense(_focus(image, min(1, window * min(shrunk, 1) / 120), rng), rng)
    return cv2.resize(image, (side, side)) if shrunk < 1 else image


def smear(image: np.ndarray, length: float, direction: float) -> np.ndarray:
    """Motion blur, the same to either side so that keypoints stay where they are."""
    reach = int(length / 2) + 1
    x, y = np.meshgrid(*[np.arange(-reach, reach + 1)] * 2)
    along, across = x * np.cos(direction) + y * np.sin(direction), y * np.cos(direction) - x * np.sin(direction)
    kernel = np.clip(length / 2 + 0.5 - np.abs(along), 0, 1) * np.clip(1 - np.abs(across), 0, 1)
    return cv2.filter2D(image, -1, (kernel / kernel.sum()).astype(np.float32))


def _focus(image: np.ndarray, scale: float, rng: np.random.Generator) -> np.ndarray:
    if rng.random() < 0.7:
        across, down = 0.2 + scale * rng.uniform(0.1, 0.95, 2)
        image = cv2.GaussianBlur(image, (5, 5), across, sigmaY=down)
    if rng.random() < 0.5:
        amount = scale * rng.uniform(0.2, 1.3)
        image = cv2.addWeighted(image, 1 + amount, cv2.GaussianBlur(image, (7, 7), rng.uniform(0.8, 2)), -amount, 0)
    return image


def _sense(image: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Tint, expose, add noise, and compress."""
    grey, dim = rng.random() < GREY, rng.random() < DIM
    saturation = rng.uniform(0.7, 1.3)
    mix = (saturation * np.eye(3) + (1 - saturation) / 3) * rng.normal(1, 0.03, (3, 1))
    curve = 255 * rng.uniform(0.8, 1.2) * np.linspace(0, 1, 256) ** rng.uniform(0.75, 1.35) + rng.uniform(-8, 15)
    curve = np.clip(curve, 0, 255) * (rng.uniform(0.12, 0.5) if dim else 1)
    image = cv2.LUT(cv2.transform(image, mix), curve.astype(np.uint8))
    noise = rng.integers(-127, 128, image.shape, np.int8)
    image = cv2.addWeighted(image, 1, noise, rng.uniform(0, 0.07), 0, dtype=cv2.CV_8U)
    if grey:
        image = cv2.cvtColor(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY), cv2.COLOR_GRAY2RGB)
    if rng.random() < 0.2:
        _, jpeg = cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(45, 95))])
        image = np.asarray(cv2.imdecode(jpeg, cv2.IMREAD_COLOR))
    return image
