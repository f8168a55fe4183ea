"""A sequence of map figures as MP4 or GIF, with no system ffmpeg."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from viz_app.display.matplotlib_lock import MATPLOTLIB

FRAMES_PER_SECOND = 10


def rasterise(figure: Figure, dpi: int) -> np.ndarray:
    with MATPLOTLIB:
        figure.set_dpi(dpi)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())
    return pixels[: len(pixels) // 2 * 2, : pixels.shape[1] // 2 * 2, :3]  # video wants even sizes


def write_mp4(path: Path, frames: Iterable[np.ndarray]) -> None:
    """MPEG-4 Part 2, since the H.264 encoder that FFmpeg builds usually carry is under the GPL."""
    import cv2

    writer, count = None, 0
    try:
        for frame in frames:
            writer = writer or cv2.VideoWriter(
                str(path), cv2.VideoWriter.fourcc(*"mp4v"), FRAMES_PER_SECOND, frame.shape[1::-1]
            )
            writer.write(np.ascontiguousarray(frame[..., ::-1]))
            count += 1
    finally:
        if writer is not None:
            writer.release()
    # OpenCV reports no write error, so look at what reached the disk.
    reader = cv2.VideoCapture(str(path))
    written = reader.get(cv2.CAP_PROP_FRAME_COUNT)
    reader.release()
    if written != count:
        raise OSError("the MP4 could not be written whole; the disk may be full")


def write_gif(path: Path, frames: Iterator[np.ndarray]) -> None:
    from PIL import Image

    # The first frame holds the whole colour bar, so its palette serves them all and colours do not flicker.
    first = Image.fromarray(next(frames)).quantize(256, Image.Quantize.MAXCOVERAGE)
    rest = (Image.fromarray(frame).quantize(palette=first, dither=Image.Dither.NONE) for frame in frames)
    first.save(path, "GIF", save_all=True, append_images=rest, duration=1000 // FRAMES_PER_SECOND, loop=0)
