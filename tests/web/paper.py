"""What a page looks like once printed."""

import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image

SHEETS_DISTRICT = (0xE4, 0xE0, 0xF5)


def printed(page, folder):
    """The pages of its PDF, as arrays of red, green and blue."""
    if not shutil.which("pdftoppm"):
        pytest.skip("pdftoppm is not installed")
    page.pdf(path=folder / "printed.pdf", format="A4")
    subprocess.run(["pdftoppm", "-r", "60", "printed.pdf", "page"], cwd=folder, check=True)
    return [np.asarray(Image.open(path)).astype(int) for path in sorted(folder.glob("page*.ppm"))]


def painted(picture, colour):
    """Where the picture has an area of this colour. A line or the edge of a letter is too thin."""
    near = np.abs(picture - colour).max(axis=2) <= 4
    return np.lib.stride_tricks.sliding_window_view(near, (3, 3)).all(axis=(2, 3))
