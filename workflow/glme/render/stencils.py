"""Figures that are drawn again for each station, and saved quickly as PNG.

Most of a plot's time goes on what one station's shares with the next: axes, ticks, the legend and
the outlines of letters. A stencil keeps those, and gives the same pixels whatever it showed before.
"""

import functools
from pathlib import Path
from typing import Any

from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextPath
from matplotlib.ticker import ScalarFormatter
from matplotlib.transforms import Affine2D
from PIL import Image

DPI = 150
_MOST_LEGENDS = 8  # of a stencil; each takes a few megabytes
_outline = functools.lru_cache(maxsize=2048)(functools.partial(TextPath, (0, 0)))


class _Renderer(RendererAgg):
    """Fills a text's outline, where matplotlib would load and render each letter again."""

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
        place = Affine2D().scale(DPI / 72).rotate_deg(angle).translate(x, round(self.height - y))
        gc.set_linewidth(0)
        gc.set_snap(False)
        self.draw_path(gc, _outline(s, prop=prop.copy()), place, gc.get_rgb())


class Stencil(Figure):
    """For one kind of plot, which sets the same properties of its axes on every use."""

    def __init__(self, figsize: tuple[float, float]) -> None:
        super().__init__(figsize, dpi=DPI)
        self._renderer = _Renderer(round(figsize[0] * DPI), round(figsize[1] * DPI), DPI)
        self._legend: tuple[Any, tuple[str, ...], dict[str, Any]] = ([], (), {})
        self._backgrounds: dict[tuple[str, ...], Any] = {}  # by the labels of their legend

    def wipe(self) -> None:
        for axes in self.axes:
            for artist in [*axes.lines, *axes.collections, *axes.patches]:
                artist.remove()
            axes.relim()
            axes.set_autoscale_on(True)
            axes.set_position(axes.get_subplotspec().get_position(self))  # type: ignore[union-attr]
            axes.xaxis.set_major_formatter(ScalarFormatter())
            axes.yaxis.set_major_formatter(ScalarFormatter())

    def legend(self, handles: Any, labels: Any, **options: Any) -> Any:  # type: ignore[override]
        self._legend = handles, tuple(labels), options

    def save(self, path: Path) -> None:
        self._draw_background()
        for artist in [*self.axes, *self.texts]:
            artist.draw(self._renderer)
        size = int(self._renderer.width), int(self._renderer.height)
        _save_pixels(Image.frombuffer("RGBA", size, self._renderer.buffer_rgba()), path)

    def _draw_background(self) -> None:
        handles, labels, options = self._legend
        if labels in self._backgrounds:
            self._renderer.restore_region(self._backgrounds[labels])
            return
        self.patch.draw(self._renderer)
        if labels:
            legend = super().legend(handles, labels, **options)
            legend.draw(self._renderer)
            legend.remove()
        if len(self._backgrounds) < _MOST_LEGENDS:
            self._backgrounds[labels] = self._renderer.copy_from_bbox(self.bbox)


def _save_pixels(image: Image.Image, path: Path) -> None:
    """In 256 colours, which takes a third of the time and of the space."""
    indexed = image.quantize(method=Image.Quantize.FASTOCTREE)
    # The paper's white was averaged with the palest edges.
    palette, paper = indexed.getpalette() or [], 3 * indexed.tobytes()[0]
    palette[paper : paper + 3] = 255, 255, 255
    indexed.putpalette(palette)
    indexed.save(path, compress_level=4)
