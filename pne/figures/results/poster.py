"""A plane clustering as plain SVG. Home uses it because Plotly takes over a second to start."""

import html

import numpy as np

from pne.analysis.comparison import Side
from pne.arrays import Bools, Floats, Ints
from pne.figures.style import cluster_color

_WIDTH, _MARGIN = 1000, 16


def _dots(spots: Floats, color: str, size: int) -> str:
    path = "".join(f"M{x:.0f} {y:.0f}h0" for x, y in spots)
    return f'<path d="{path}" stroke="{color}" stroke-width="{size}" stroke-linecap="round"/>'


def poster(points: Floats, side: Side, bold: Bools, hues: Ints, label: str) -> str:
    """Return the points by cluster, with each cluster's size written on its centre.

    `hues` gives each cluster's place in the palette.
    """
    low, high = points.min(axis=0), points.max(axis=0)
    scale = (_WIDTH - 2 * _MARGIN) / float(high[0] - low[0])

    def placed(coords: Floats) -> Floats:
        from_corner: Floats = np.column_stack([coords[:, 0] - low[0], high[1] - coords[:, 1]])
        return _MARGIN + scale * from_corner

    spots, clusters = placed(points), range(len(side.centers))
    shapes = [
        _dots(spots[~bold & (side.first == j)], cluster_color(hues[j], 0.4), 7) for j in clusters
    ]
    shapes += [_dots(spots[bold & (side.first == j)], cluster_color(hues[j]), 11) for j in clusters]
    for cluster, (x, y) in enumerate(placed(side.centers)):
        shapes.append(
            f'<circle cx="{x:.0f}" cy="{y:.0f}" r="31" fill="{cluster_color(hues[cluster])}" '
            f'stroke="currentColor" stroke-width="3"/><text x="{x:.0f}" y="{y + 9:.0f}" '
            f'fill="#fff" font-size="26" font-weight="700" text-anchor="middle">'
            f"{side.sizes[cluster]}</text>"
        )
    return (
        f'<svg class="pne-poster" role="img" aria-label="{html.escape(label)}" '
        f'viewBox="0 0 {_WIDTH} {spots[:, 1].max() + _MARGIN:.0f}" '
        f'style="width:100%;max-height:58vh">{"".join(shapes)}</svg>'
    )
