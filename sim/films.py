"""Write images as a film."""

from collections.abc import Iterable
from pathlib import Path

import av
import numpy as np

from .files import replacing

RATE = 30


def write_film(path: Path, images: Iterable[np.ndarray], codec: str = "libx264") -> None:
    with replacing(path) as draft, av.open(draft, "w") as container:
        stream = container.add_stream(codec, RATE, options={"crf": "21", "preset": "veryfast"})
        assert isinstance(stream, av.VideoStream)
        # The pixels depend on this, and by default it follows the machine.
        stream.thread_count = 2
        for index, image in enumerate(images):
            if index == 0:
                stream.height, stream.width = image.shape[:2]
            container.mux(stream.encode(av.VideoFrame.from_ndarray(image, "rgb24")))
        container.mux(stream.encode())
