"""A figure for each experiment that is better seen than read."""

from __future__ import annotations

from collections.abc import Callable

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from xray_core.analysis.designs.algorithms import ALGORITHMS

# Okabe and Ito's palette, which readers with colour blindness can tell apart.
_COLOURS = dict(
    zip(ALGORITHMS, ["#0072B2", "#D55E00", "#E69F00", "#009E73", "#CC79A7", "#555555"], strict=True)
)
_COLOURS |= {"stepped": "#0072B2", "fixed": "#D55E00"}
_MARKERS = dict(zip(_COLOURS, "os^vDxos", strict=True))


def accuracy(table: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(10, 6), layout="constrained")
    grid = figure.subplots(2, table["service"].nunique(), sharex=True, sharey=True)
    for column, (service, rows) in zip(grid.T, table.groupby("service", sort=False), strict=True):
        for axes, measure in zip(column, ("precision", "recall"), strict=True):
            _lines(axes, rows, "accounts", measure)
            axes.set(ylim=(-0.02, 1.02), title=f"{service}: {measure}")
            axes.label_outer()
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=len(ALGORITHMS))
    return figure


def scaling(table: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    row = figure.subplots(1, table["service"].nunique(), sharey=True)
    for axes, (service, rows) in zip(row, table.groupby("service", sort=False), strict=True):
        _lines(axes, rows, "inputs", "accounts")
        axes.set(title=str(service), ylabel="accounts for 0.8 precision and recall", ylim=(0, 102))
        axes.label_outer()
    row[0].legend(title="no mark: 100 are not enough")
    return figure


def overlap(table: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(9, 2.6), layout="constrained")
    labels = table["algorithm"] + table["matching"].map({True: " with matching", False: " without"})
    for axes, measure in zip(figure.subplots(1, 2, sharey=True), ("precision", "recall"), strict=True):
        bars = axes.barh(labels, table[measure], color=table["algorithm"].map(_COLOURS))
        axes.bar_label(bars, fmt="%.2f", padding=3)
        axes.set(title=measure, xlim=(0, 1.12), ylim=(len(table) - 0.4, -0.6))
    return figure


def designs(table: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(10, 3.4), layout="constrained")
    row = figure.subplots(1, table["service"].nunique(), sharey=True)
    for axes, (service, rows) in zip(row, table.groupby("service", sort=False), strict=True):
        _lines(axes, rows, "accounts", "confirmed", by="design")
        axes.set(title=str(service), ylabel="share of targeted outputs confirmed", ylim=(-0.02, 1.02))
        axes.label_outer()
    figure.legend(*row[0].get_legend_handles_labels(), title="192 visits in all", loc="outside right center")
    return figure


def _lines(axes: Axes, rows: pd.DataFrame, x: str, y: str, by: str = "algorithm") -> None:
    for kind, line in rows.groupby(by, sort=False):
        name = str(kind)
        axes.plot(line[x], line[y], label=name, color=_COLOURS[name], marker=_MARKERS[name], markersize=4)
    axes.set(xscale="log", xlabel=x)
    axes.set_xticks(rows[x].unique(), rows[x].unique().astype(str))
    axes.minorticks_off()
    axes.grid(alpha=0.3)


PLOTS: dict[str, Callable[[pd.DataFrame], Figure]] = {
    plot.__name__: plot for plot in (designs, accuracy, scaling, overlap)
}
