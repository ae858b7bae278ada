"""Draw triangles into a z-buffer, or a mask."""

import numba
import numpy as np


@numba.njit(cache=True)
def rasterise(screen: np.ndarray, faces: np.ndarray, values: np.ndarray, width: int, height: int) -> np.ndarray:
    """Draw triangles whose vertices are (u, v, nearness > 0). Returns their values, then nearness, per pixel."""
    channels = values.shape[1]
    image = np.zeros((height, width, channels + 1), np.float32)
    for face in range(len(faces)):
        a, b, c = faces[face, 0], faces[face, 1], faces[face, 2]
        ax, ay = screen[a, 0], screen[a, 1]
        bx, by = screen[b, 0], screen[b, 1]
        cx, cy = screen[c, 0], screen[c, 1]
        area = (bx - ax) * (cy - ay) - (cx - ax) * (by - ay)
        if area == 0:
            continue
        for y in range(max(0, int(np.ceil(min(ay, by, cy)))), min(height, int(np.floor(max(ay, by, cy))) + 1)):
            for x in range(max(0, int(np.ceil(min(ax, bx, cx)))), min(width, int(np.floor(max(ax, bx, cx))) + 1)):
                wb = ((x - ax) * (cy - ay) - (cx - ax) * (y - ay)) / area
                wc = ((bx - ax) * (y - ay) - (x - ax) * (by - ay)) / area
                wa = 1 - wb - wc
                nearness = wa * screen[a, 2] + wb * screen[b, 2] + wc * screen[c, 2]
                if min(wa, wb, wc) >= -1e-6 and nearness > image[y, x, channels]:
                    image[y, x, channels] = nearness
                    for k in range(channels):
                        image[y, x, k] = wa * values[a, k] + wb * values[b, k] + wc * values[c, k]
    return image


@numba.njit(cache=True)
def cover(screen: np.ndarray, faces: np.ndarray, width: int, height: int) -> np.ndarray:
    """1 in each pixel that a triangle covers. It fills whole rows, so it suits large pictures."""
    mask = np.zeros((height, width), np.uint8)
    for face in faces:
        ay, by, cy = screen[face[0], 1], screen[face[1], 1], screen[face[2], 1]
        for y in range(max(0, int(np.ceil(min(ay, by, cy)))), min(height, int(np.floor(max(ay, by, cy))) + 1)):
            left, right = float(width), -1.0
            for corner in range(3):
                # Neighbours walk their edge the same way, so that rounding leaves no crack between them.
                a, b = min(face[corner - 1], face[corner]), max(face[corner - 1], face[corner])
                if (screen[a, 1] <= y) != (screen[b, 1] <= y):
                    x = screen[a, 0] + (y - screen[a, 1]) * (screen[b, 0] - screen[a, 0]) / (
                        screen[b, 1] - screen[a, 1]
                    )
                    left, right = min(left, x), max(right, x)
            for column in range(max(0, int(np.ceil(left))), min(width, int(np.floor(right)) + 1)):
                mask[y, np.uintp(column)] = 1
    return mask
