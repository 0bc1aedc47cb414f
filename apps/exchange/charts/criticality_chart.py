"""The criticality matrix of MIL-STD-1629A."""

from collections.abc import Mapping, Sequence
from math import log
from typing import Any

from apps.exchange.charts.drawing import ACCENT, QUIET, clipped, layer, named, number, svg
from apps.methods.profile import Factor
from apps.methods.report import shown

MOST_POINTS = 300
HEIGHT = 300
APART = 0.05  # of the axis; nearer names would overlap


def criticality_matrix(items: Sequence[Mapping[str, Any]], severity: Factor, width: int) -> str:
    """Cr against the severity category. The nearer the upper right, the more urgent."""
    known = sorted((item for item in items if item["value"]), key=lambda item: -item["value"])
    points = [
        {
            "severity": severity.scale.named(item["severity"]),
            "value": item["value"],
            "sum": "Incomplete" if item["incomplete"] else "Complete",
            "text": clipped(
                item["process"] or "(unnamed)", max(width // len(severity.scale) // 14, 6)
            ),
            "name": f"{clipped(item['process'], 60)}: Cr {shown(item['value'])}",
        }
        for item in known[:MOST_POINTS]
    ]
    if not points:
        return ""
    highest, lowest = points[0]["value"], points[-1]["value"]
    by_log = highest > 100 * lowest
    domain = [lowest / 2, highest * 2] if by_log else [0, highest * 1.1]
    scale = {"type": "log" if by_log else "linear", "domain": domain, "nice": False}
    x = named(
        "severity",
        title=f"{severity.name}, rising",
        scale={"domain": [severity.scale.named(value) for value in severity.scale.values]},
        axis={"labelAngle": 0, "grid": True, "tickBand": "extent"},
    )
    y = number("value", "Item criticality Cr", scale=scale, axis={"format": "~g", "tickCount": 5})
    fill = named(
        "sum",
        scale={"domain": ["Complete", "Incomplete"], "range": [ACCENT, "transparent"]},
        legend={} if any(item["incomplete"] for item in known) else None,
    )
    labels: list[dict[str, Any]] = []
    last: dict[str, float] = {}
    for point in points:
        value = point["value"]
        height = (
            log(value / domain[0]) / log(domain[1] / domain[0]) if by_log else value / domain[1]
        )
        if last.get(point["severity"], 2) - height >= APART:
            last[point["severity"]] = height
            labels.append({key: point[key] for key in ("severity", "value", "text")})
    dots = {"type": "point", "size": 70, "stroke": ACCENT, "opacity": 1}
    names = {"type": "text", "align": "left", "dx": 8, "color": QUIET}
    layers = [
        layer(points, dots, x=x, y=y, fill=fill),
        layer(labels, names, x=x, y=y, text=named("text")),
    ]
    return svg(layers, width, HEIGHT)
