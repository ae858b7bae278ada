"""The simulator: meshes, a renderer, and the flights and walks that are filmed with it. It knows nothing of training.

Lengths are metres. A pose maps object to camera, x = R b + t. Pixel centres lie at whole coordinates.
"""


class InputError(Exception):
    """Something that the user gave cannot be used; the message says why."""
