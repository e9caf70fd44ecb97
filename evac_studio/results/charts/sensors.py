"""What the sensors read, over time."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from evac_studio.results.charts.colours import category
from evac_studio.results.charts.style import MUTED, figure, shortened, style
from evac_studio.results.result import Result

AXES = {
    "extinction": "Extinction (1/m)",
    "temperature": "Temperature (°C)",
    "interface_height": "Smoke layer above floor (m)",
    "upper_temperature": "Hot layer (°C)",
    "co": "CO (ppm)",
    "o2": "O₂ (%)",
}
_MOST_SENSORS = 8


def readings(result: Result) -> tuple[list[str], dict[str, NDArray[Any]]]:
    """The sensors' names, and each of `AXES` that was measured, by sensor and second."""
    table = result.record.tables["sensors"]
    names = table["sensor"][table["time"] == 0].tolist()
    return names, {key: table[key].reshape(-1, len(names)).T for key in AXES if np.isfinite(table[key]).any()}


def has_readings(result: Result) -> bool:
    return result.record.has_smoke and bool(readings(result)[1])


@style()
def sensor_chart(result: Result) -> Figure:
    names, values = readings(result)
    columns = min(len(values), 2)
    rows = math.ceil(len(values) / columns)
    chart = figure(height=0.7 + 1.7 * rows)
    for index, (key, series) in enumerate(values.items(), 1):
        axes = chart.add_subplot(rows, columns, index)
        curves = [axes.plot(each, color=category(row), lw=1.3)[0] for row, each in enumerate(series[:_MOST_SENSORS])]
        if alarm := result.record.notes["alarm_time"]:
            axes.axvline(alarm, color=MUTED, lw=0.8, ls="--")
        axes.set_title(AXES[key], fontsize=9)
        axes.set(xlabel="Time (s)" if index > len(values) - columns else "", xlim=(0, max(series.shape[1] - 1, 1)))
    title = f"The first {_MOST_SENSORS} of {len(names)}" if len(names) > _MOST_SENSORS else None
    chart.legend(curves, list(map(shortened, names[:_MOST_SENSORS])), loc="outside lower center", ncols=4, title=title)
    return chart
