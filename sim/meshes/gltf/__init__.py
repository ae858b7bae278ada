"""Read glTF 2.0 as its standard says, in the pose and colours that the file has before any animation.

Python's readers of it get the common case right, and the rest wrong without a word: trimesh ignores normalised and
sparse numbers, morph targets, skins and every texture setting, and Assimp misreads quantised meshes.
"""

from typing import Any

Json = dict[str, Any]
