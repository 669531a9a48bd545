"""Line plots for the docs."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib.figure import Figure


def plot(
    path: Path,
    labels: tuple[str, str],
    lines: Mapping[str, tuple[Sequence[float], Sequence[float]]],
    *,
    log_y: bool = False,
) -> None:
    figure = Figure(figsize=(6.4, 3.4), layout="constrained")
    axes = figure.subplots()
    for (name, (x, y)), marker in zip(lines.items(), "os^d", strict=False):
        axes.semilogx(x, y, marker=marker, label=name)
        axes.set_xticks(x, [f"{value:,g}" for value in x])
    if log_y:
        axes.set_yscale("log", base=2)
        axes.yaxis.set_major_formatter("{x:g}")
    axes.set(xlabel=labels[0], ylabel=labels[1])
    axes.minorticks_off()
    axes.grid(alpha=0.3)
    axes.legend()
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)
