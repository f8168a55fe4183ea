"""A sequence of map figures as MP4 or GIF. Each frame is written as it comes, so memory stays level."""

import contextlib
import itertools
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from viz_app.display.matplotlib_lock import MATPLOTLIB

FRAMES_PER_SECOND = 10
#: H.264 as browsers and slide programs play it, with the index first so that it starts at once.
_ENCODING = ("-c:v", "libx264", "-pix_fmt", "yuv420p", "-crf", "18", "-movflags", "+faststart", "-f", "mp4")


def rasterise(figure: Figure, dpi: int) -> np.ndarray:
    with MATPLOTLIB:
        figure.set_dpi(dpi)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())
    return pixels[: len(pixels) // 2 * 2, : pixels.shape[1] // 2 * 2, :3]  # video wants even sizes


def _ending(complaint: str, status: int) -> str:
    if complaint:
        return f"says: {complaint}"
    return f"was stopped by signal {-status}" if status < 0 else f"ended with status {status}"


def write_mp4(path: Path, frames: Iterator[np.ndarray]) -> None:
    """The encoder is under the GPL, so ffmpeg runs as a separate program."""
    from imageio_ffmpeg import get_ffmpeg_exe

    try:
        program = get_ffmpeg_exe()
    except RuntimeError:
        raise OSError("an MP4 needs ffmpeg, and none was found: install it, or write a GIF") from None
    first = next(frames)
    source = ["-f", "rawvideo", "-pix_fmt", "rgb24", "-s", f"{first.shape[1]}x{first.shape[0]}"]
    command = [program, "-v", "error", "-xerror", *source, "-r", str(FRAMES_PER_SECOND), "-i", "-", *_ENCODING]
    with tempfile.TemporaryFile() as log:
        encoder = subprocess.Popen([*command, "-y", f"file:{path}"], stdin=subprocess.PIPE, stderr=log)
        assert encoder.stdin
        try:
            # The pipe is buffered, since a bare one takes only part of a frame if Ctrl-Z comes between.
            with contextlib.suppress(BrokenPipeError), encoder.stdin:  # it has ended, and its log tells why
                for frame in itertools.chain([first], frames):
                    encoder.stdin.write(frame.tobytes())
            failed = encoder.wait()
        finally:
            encoder.kill()
            encoder.wait()
        log.seek(0)
        if (complaint := log.read(300).decode(errors="replace").strip()) or failed:
            raise OSError(f"the MP4 could not be written whole: ffmpeg {_ending(complaint, failed)}")


def write_gif(path: Path, frames: Iterator[np.ndarray]) -> None:
    """Pillow's own writer of animations would hold every frame."""
    from PIL import GifImagePlugin, Image

    # The first frame holds the whole colour bar, so its palette serves them all and colours do not flicker.
    first = Image.fromarray(next(frames)).quantize(256, Image.Quantize.MAXCOVERAGE)
    rest = (Image.fromarray(frame).quantize(palette=first, dither=Image.Dither.NONE) for frame in frames)
    with path.open("wb") as stream:
        stream.writelines(GifImagePlugin.getheader(first.copy(), info={"loop": 0, "optimize": False})[0])
        for image in itertools.chain([first], rest):
            stream.writelines(GifImagePlugin.getdata(image, duration=1000 // FRAMES_PER_SECOND))
        stream.write(b";")  # the trailer
