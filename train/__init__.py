"""Turn a mesh into an object folder: renders, two networks and an object.yaml.

Lengths are metres. A pose maps object to camera, x = R b + t. Pixel centres lie at whole coordinates.
"""


class InputError(Exception):
    """Something that the user gave cannot be used; the message says why."""
