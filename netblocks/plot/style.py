"""What all pictures share."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import cycle
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from netblocks.runtime.extras import require

Axes: TypeAlias = Any

# The colours of Okabe and Ito, which colour-blind readers can tell apart.
BLUE, VERMILION, GREEN, ORANGE, PURPLE = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7"
SKY = "#56B4E9"
INK, GREY = "#222222", "#777777"
COLOURS = BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, INK

VERBATIM = {"parse_math": False, "usetex": False}
"""Text properties under which a label such as ``a_b$`` is no formula."""

CENTRED = {"ha": "center", "va": "center", "color": INK, **VERBATIM}

_COMPARTMENTS = {"S": BLUE, "E": ORANGE, "I": VERMILION, "R": GREEN}
_LONGEST_LABEL = 24
_LEGEND_PLACES: dict[str, dict[str, Any]] = {
    "inside": {},
    "below": {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": 5},
    "beside": {"loc": "upper left", "bbox_to_anchor": (1, 1), "labelspacing": 0.9},
}


def matplotlib(module: str) -> Any:
    return require(f"matplotlib.{module}", "plot")


def axes(ax: Axes) -> Axes:
    return matplotlib("pyplot").subplots(layout="constrained")[1] if ax is None else ax


def colours_of(compartments: Sequence[str]) -> dict[str, str]:
    spare = cycle([PURPLE, SKY, INK])
    return {name: _COMPARTMENTS.get(name) or next(spare) for name in compartments}


def inches(ax: Axes) -> tuple[float, float]:
    """The width and height that the axes have been given."""
    width, height = ax.get_position(original=True).transformed(ax.figure.transSubfigure).size
    return width / ax.figure.dpi, height / ax.figure.dpi


def caption(label: object) -> str:
    """A label on one short line."""
    text = "".join(char if char.isprintable() else " " for char in str(label))
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"


def legend(ax: Axes, entries: Sequence[tuple[Any, str]], where: str = "inside") -> None:
    place = _LEGEND_PLACES[where]
    if entries:
        handles, names = zip(*entries, strict=True)
        box = ax.legend(handles, ["?"] * len(names), frameon=False, fontsize="small", **place)
        for text, name in zip(box.get_texts(), names, strict=True):
            text.set(text=name, **VERBATIM)  # legend itself would drop a name such as _a


def colour_bar(ax: Axes, coloured: Any, meaning: str) -> None:
    """Axes have one bar, which follows what was drawn on them last."""
    bar = getattr(ax, "_netblocks_bar", None)
    if bar is not None and bar.ax in ax.figure.axes:
        bar.update_normal(coloured)
    else:
        bar = ax._netblocks_bar = ax.figure.colorbar(coloured, ax=ax, shrink=0.75)
    bar.set_label(meaning, **VERBATIM)


@contextmanager
def replacing(ax: Axes) -> Iterator[None]:
    """What is drawn within takes the place of what was last drawn so, as its colour bar does."""
    for artist in set(getattr(ax, "_netblocks_artists", ())) & set(ax.get_children()):
        artist.remove()
    before = set(ax.get_children())
    yield
    ax._netblocks_artists = [artist for artist in ax.get_children() if artist not in before]


def side_panel(ax: Axes) -> Axes:
    """Empty axes to the left, for which ``ax`` makes room; None if it lies on no grid."""
    side: Axes = getattr(ax, "_netblocks_side", None)
    if side in ax.figure.axes:
        side.clear()
    elif (cell := ax.get_subplotspec()) is not None:
        left, right = cell.subgridspec(1, 2, width_ratios=(2, 3), wspace=0)
        ax.set_subplotspec(right)
        side = ax._netblocks_side = ax.figure.add_subplot(left)
    return side


def label_axes(ax: Axes, across: str, up: str) -> Axes:
    ax.set_xlabel(across, **VERBATIM)
    ax.set_ylabel(up, **VERBATIM)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def size_summary(ax: Axes, sizes: ArrayLike, noun: str, whole: str) -> Axes:
    """How many sets there are of each size, where there are too many to draw."""
    size, count = np.unique(sizes, return_counts=True)
    ax.set(xscale="log", yscale="log", title=f"{whole}: too many to draw")
    ax.set(xlim=(0.8, max(3 * size.max(initial=0), 20)), ylim=(0.5, 3 * count.max(initial=5)))
    ax.vlines(size, 0.5, count, colors=BLUE, linewidths=1)
    ax.scatter(size, count, color=BLUE)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter("{x:,.0f}")
    for k in {0, len(size) - 1} if len(size) else ():
        text = f"{count[k]:,} of size {size[k]:,}"
        ax.annotate(text, (size[k], count[k]), (0, 11), textcoords="offset points", **CENTRED)
    return label_axes(ax, f"nodes in the {noun}", f"{noun}s")
