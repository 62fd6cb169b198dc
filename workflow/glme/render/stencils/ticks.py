"""An axis, drawn all at once. Matplotlib takes five artists for each tick, and lays them out twice.

It still chooses the ticks, their text and their style.
"""

import numpy as np
from matplotlib import rcParams
from matplotlib.axis import Axis
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.transforms import IdentityTransform

from glme.render.stencils.pixels import POINT, Canvas

_PIXELS = IdentityTransform()
_ASCENT = 0.76  # of a line of text, as a share of its size


def draw_axis(axis: Axis, is_across: bool, canvas: Canvas) -> None:
    """The one along the bottom, or the one up the left."""
    values, formatter = np.asarray(axis.get_majorticklocs()), axis.get_major_formatter()
    texts = formatter.format_ticks(values.tolist())
    if formatter.get_offset():
        axis.draw(canvas)
        return
    along, tick, frame = int(not is_across), axis.majorTicks[0], axis.axes.bbox.get_points()
    (start, stop), (edge, far_edge) = frame[:, along], frame[:, 1 - along]
    places = axis.axes.transData.transform(np.column_stack([values, values]))[:, along]
    shown = np.flatnonzero((start - 1e-6 < places) & (places < stop + 1e-6))

    def rule(style: Line2D, width: float, end: float) -> None:
        ends = np.array([[place, reach] for place in places[shown] for reach in (edge, end)])
        if style.get_visible() and len(ends):
            pen = canvas.new_gc()
            pen.set_foreground(style.get_color())
            pen.set_linewidth(width)
            lines = Path(
                ends if is_across else ends[:, ::-1], [Path.MOVETO, Path.LINETO] * len(shown)
            )
            canvas.draw_path(pen, lines, _PIXELS)

    reach = edge - tick.tick1line.get_markersize() * POINT
    rule(tick.gridline, tick.gridline.get_linewidth(), far_edge)
    rule(tick.tick1line, tick.tick1line.get_markeredgewidth(), reach)

    font, pen = tick.label1.get_fontproperties(), canvas.new_gc()
    inner, size = reach - rcParams["xtick.major.pad"] * POINT, font.get_size_in_points() * POINT
    for k in shown if tick.label1.get_visible() else ():
        width = canvas.measure(texts[k], font, False)[0]
        if is_across:
            x, y, reach = places[k] - width / 2, inner - _ASCENT * size, inner - size
        else:
            x, y, reach = inner - width, places[k] - _ASCENT * size / 2, min(reach, inner - width)
        canvas.draw_text(pen, x, canvas.height - y, texts[k], font, 0)

    middle, beyond = (start + stop) / 2, reach - axis.labelpad * POINT
    axis.set_label_coords(*(middle, beyond) if is_across else (beyond, middle), _PIXELS)
    axis.label.draw(canvas)
