"""A stencil's canvas, and saving it as PNG."""

import functools
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D
from PIL import Image

DPI = 150
POINT = DPI / 72  # in pixels
_WHITE = 0xFFFFFFFF


class Canvas(RendererAgg):
    """Fills a text's outline, where matplotlib would load and render each letter again."""

    def __init__(self, figsize: tuple[float, float]) -> None:
        super().__init__(round(figsize[0] * DPI), round(figsize[1] * DPI), DPI)
        self._outline = functools.lru_cache(512)(functools.partial(TextPath, (0, 0)))
        self.measure = functools.lru_cache(512)(self.get_text_width_height_descent)

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        *args: Any,
        **kwargs: Any,
    ) -> None:
        place = Affine2D().scale(POINT).rotate_deg(angle).translate(x, round(self.height - y))
        gc.set_linewidth(0)
        gc.set_snap(False)
        self.draw_path(gc, self._outline(s, prop=prop.copy()), place, gc.get_rgb())

    def save(self, path: Path) -> None:
        """In 256 colours, which takes a third of the space. Most pixels are white, and skipped."""
        pixels = np.asarray(self.buffer_rgba()).view(np.uint32)[..., 0]
        inked = np.flatnonzero(pixels != _WHITE)
        ink = Image.frombuffer("RGBA", (len(inked), 1), pixels.take(inked))
        ink = ink.quantize(255, Image.Quantize.FASTOCTREE)
        indices = np.zeros(pixels.shape, np.uint8)
        indices.put(inked, np.asarray(ink) + 1)
        image = Image.fromarray(indices)
        image.putpalette([255, 255, 255, *(ink.getpalette() or [])[: 3 * 255]])
        image.save(path, compress_level=2)
