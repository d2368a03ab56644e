"""The figures of `hkperc plot`, drawn with matplotlib."""

from __future__ import annotations

import importlib
import json
from ctypes import byref, c_char_p
from typing import TYPE_CHECKING, Any

import numpy as np

from ._keywords import PlotKeywords
from ._library import Handle, check, library
from ._options import spell_option, with_keywords
from ._sources import names_and_texts

if TYPE_CHECKING:
    from typing_extensions import Unpack

_PANEL_INCHES = (4.4, 3.5)
_MARKS = "os^Dvosp"


def _describe(results: tuple[Any, ...], options: dict[str, Any]) -> Any:
    words = [
        word
        for name, value in options.items()
        if value is not None
        for word in (name.replace("_", "-").encode(), spell_option(name, value))
    ]
    with Handle(library.hk_plot_free) as figure:
        pairs = (c_char_p * (len(words) + 1))(*words)
        check(library.hk_plot_create(*names_and_texts(results, "draw"), pairs, byref(figure)))
        return json.loads(library.hk_plot_json(figure))


def _as_text(text: str) -> str:
    return text.replace("$", r"\$")


def _draw_trace(axes: Any, trace: dict[str, Any]) -> None:
    x, y, low, high = np.reshape(trace["points"], (-1, 4)).T
    label = _as_text(trace["label"]) if trace["is_plain"] else trace["label"]
    style = {"color": trace["colour"], "label": label or None}
    if trace["kind"] == "marks":
        errors = (y - low, high - y) if np.any(high > low) else None
        size = 2.5 if len(x) > 40 else 4
        axes.errorbar(x, y, errors, fmt=_MARKS[trace["style"]], ms=size, capsize=2, **style)
    elif trace["kind"] in ("band", "bars"):
        axes.fill_between(x, low * (trace["kind"] == "band"), high, alpha=0.25, lw=0, **style)
    else:
        axes.plot(x, y, "--" if trace["kind"] == "dashed" else "-", lw=1.3, **style)


def _set_axis(axes: Any, name: str, axis: dict[str, Any]) -> None:
    scale = "log" if axis["is_log"] else "linear"
    axes.set(**{f"{name}scale": scale, f"{name}label": axis["label"]})
    axes.set(**{f"{name}lim": (axis["low"], axis["high"])})
    if not axis["is_log"]:
        axes.ticklabel_format(axis=name, useOffset=False)
        axes.locator_params(axis=name, nbins=5)


def _draw_panel(axes: Any, panel: dict[str, Any]) -> None:
    right = axes.twinx() if panel["right"]["label"] else axes
    for trace in panel["traces"]:
        _draw_trace(right if trace["on_right"] else axes, trace)
    _set_axis(axes, "x", panel["x"])
    _set_axis(axes, "y", panel["y"])
    if right is not axes:
        _set_axis(right, "y", panel["right"])
    axes.set_title(_as_text(panel["title"]), fontsize="medium")
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc=panel["legend"], frameon=False)


@with_keywords(PlotKeywords)
def plot(*results: Any, ax: Any = None, **options: Unpack[PlotKeywords]) -> Any:
    """Draws what `hkperc plot` draws, and returns the figure of matplotlib.

    `results` are as for `estimate`, or tables from `curves`, `clusters` or `sizes`. `ax` is
    matplotlib's axes to draw in, one for each panel.

    >>> hkperc.curves([16, 32], "0.5:0.7:0.005", dim=2).plot(panel="strength").savefig("P.pdf")
    """
    described = _describe(results, dict(options))
    panels = described["panels"]
    if ax is None:
        try:
            pyplot = importlib.import_module("matplotlib.pyplot")
        except ImportError as error:
            raise ImportError("plot needs matplotlib: pip install matplotlib") from error
        shape = described["rows"], described["columns"]
        figure = pyplot.figure(
            figsize=np.multiply(_PANEL_INCHES, shape[::-1]), layout="constrained"
        )
        grid = figure.add_gridspec(*shape)
        ax = [figure.add_subplot(grid[panel["row"], panel["column"]]) for panel in panels]
    all_axes = np.ravel(ax)
    if len(all_axes) != len(panels):
        raise ValueError(
            f"the figure has {len(panels)} panels, but ax has {len(all_axes)}; see panel"
        )
    for axes, panel in zip(all_axes, panels):
        _draw_panel(axes, panel)
    if options.get("title"):
        all_axes[0].figure.suptitle(_as_text(str(options["title"])))
    return all_axes[0].figure


class Drawable:
    """Results that can draw themselves."""

    def plot(self, ax: Any = None, **options: Unpack[PlotKeywords]) -> Any:
        """Draws these results with matplotlib; see `hkperc.plot`."""
        return plot(self, ax=ax, **options)
