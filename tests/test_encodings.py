import cv2
import numpy as np
import pytest

from rig.frames import picture_of

from .drivers import GREY, LOSSLESS, LOSSY, mosaic
from .support import camera_info, compressed, image, poses, replay, stream, write_bag


@pytest.fixture(scope="module")
def rgb(frames):
    return np.array(picture_of(frames[40].image))


def in_each(encodings, rgb):
    pairs = [(pair, padding) for pair in encodings for padding in (0, 13)]
    return [image(i, convert(rgb), name, padding, len(rgb)) for i, ((name, convert), padding) in enumerate(pairs)]


def run(path, frames, images):
    return poses(replay(write_bag(path, stream(camera_info(frames[0].info), images))))


def test_lossless_encodings_give_the_same_pose(tmp_path, frames, rgb, searched_lines):
    assert (run(tmp_path / "bag", frames, in_each(LOSSLESS, rgb)) == poses(searched_lines[40:41])).all()


def test_grey_encodings_agree(tmp_path, frames, rgb, searched_lines):
    got = run(tmp_path / "bag", frames, in_each(GREY, rgb))
    assert (got == got[0]).all()
    assert np.abs(got - poses(searched_lines[40:41])).max() < 0.06


def test_lossy_encodings_give_nearly_the_same_pose(tmp_path, frames, rgb, searched_lines):
    assert np.abs(run(tmp_path / "bag", frames, in_each(LOSSY, rgb)) - poses(searched_lines[40:41])).max() < 0.015


def test_ten_and_twelve_bits_tiff_and_nv24(tmp_path, frames, rgb, searched_lines):
    ten, twelve = (rgb.astype(np.uint16) * 2**spare + 1 for spare in (2, 4))
    images = [image(0, ten, "rgb16"), image(1, twelve.astype(">u2"), "rgb16", padding=6)]
    files = [(".png", twelve), (".tif", twelve), (".tif", rgb)]
    packed = [compressed(0, cv2.imencode(suffix, pixels[..., ::-1])[1], suffix[1:]) for suffix, pixels in files]
    assert (run(tmp_path / "packed", frames, packed) == poses(searched_lines[40:41])).all()

    y, v, u = cv2.split(cv2.cvtColor(rgb, cv2.COLOR_RGB2YCrCb))
    planes = [16 + y * (219 / 255), 128 + (np.dstack([u, v]) - 128.0).reshape(-1, rgb.shape[1]) * (224 / 255)]
    images.append(image(3, np.vstack(planes).round().astype(np.uint8), "nv24", height=len(rgb)))
    off = np.abs(run(tmp_path / "bag", frames, images) - poses(searched_lines[40:41])).max(1)
    assert not off[:-1].any()
    assert off[-1] < 0.015


def test_compressed_formats(tmp_path, frames, rgb, searched_lines):
    exact = [("png", rgb[..., ::-1]), ("", rgb[..., ::-1].astype(np.uint16) * 257), ("rgb8; png compressed rgb8", rgb)]
    images = [compressed(0, cv2.imencode(".png", pixels)[1], form) for form, pixels in exact]
    images.append(compressed(1, cv2.imencode(".jpg", rgb[..., ::-1])[1], "rgb8; jpeg compressed bgr8"))
    images.append(compressed(2, cv2.imencode(".png", mosaic(rgb, "grbg"))[1], "bayer_grbg8; png compressed "))
    off = np.abs(run(tmp_path / "bag", frames, images) - poses(searched_lines[40:41])).max(1)
    assert not off[:3].any()
    assert off.max() < 0.015
