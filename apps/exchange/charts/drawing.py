"""The house style of charts, and turning a spec into SVG."""

import json
import logging
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from apps.exchange.charts import engine

logger = logging.getLogger(__name__)

Spec = dict[str, Any]

# The stylesheet finds these very colours in the SVG and swaps them in dark mode.
INK, QUIET, LINE = "#1b2029", "#59616f", "#dcdfe5"
ACCENT, RISK, MUTED = "#2457c5", "#b3261e", "#8b93a1"
# The converter resolves relative links against its makers' site, so ours get a stand-in origin.
_HERE = "https://here.invalid"
_CONFIG = {
    "font": "sans-serif",
    "view": {"stroke": None},
    "axis": {
        "labelColor": QUIET,
        "titleColor": QUIET,
        "titleFontWeight": "normal",
        "gridColor": LINE,
        "domainColor": LINE,
        "tickColor": LINE,
        "labelFontSize": 11,
        "titleFontSize": 12,
    },
    "legend": {"orient": "top", "title": None, "labelColor": INK, "labelFontSize": 12},
    "text": {"color": INK, "fontSize": 11},
}


class Undrawn(str):
    """An SVG that says so, in the place of a chart that failed. The rest of a report stands."""

    MESSAGE = "The chart could not be drawn. Its figures are in the table."

    @classmethod
    def at(cls, width: int) -> "Undrawn":
        size = f'width="{width}" height="24" viewBox="0 0 {width} 24"'
        text = f'<text y="16" font-family="sans-serif" font-size="11">{cls.MESSAGE}</text>'
        return cls(f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{text}</svg>')


def clipped(text: str, length: int) -> str:
    line = " ".join(text[: length * 2].split())
    return line if len(line) <= length else f"{line[: length - 1]}…"


def number(field: str, title: str | None, **more: Any) -> Spec:
    return {"field": field, "type": "quantitative", "title": title, **more}


def named(field: str, **more: Any) -> Spec:
    return {"field": field, "type": "nominal", **more}


def layer(points: Sequence[Mapping[str, Any]], mark: Spec, **encoding: Any) -> Spec:
    """Points with a `name` say it when pointed at; those with a `link` lead there."""
    if points and "name" in points[0]:
        encoding["description"] = named("name")
    else:
        mark = {"aria": False, **mark}
    if points and points[0].get("link"):
        encoding["href"] = named("link")
        points = [{**point, "link": _HERE + point["link"]} for point in points]
    return {"data": {"values": list(points)}, "mark": mark, "encoding": encoding}


def svg(layers: list[Spec], width: int, height: int) -> str:
    size = {"width": width, "height": height, "autosize": {"type": "fit", "contains": "padding"}}
    drawn = [each for each in layers if each["data"]["values"]]
    if not drawn:
        return ""
    try:
        return _svg(json.dumps({**size, "background": None, "config": _CONFIG, "layer": drawn}))
    except engine.EngineFailed as error:
        logger.error("A chart could not be drawn: %s", error)
        return Undrawn.at(width)


@lru_cache(maxsize=32)
def _svg(spec: str) -> str:
    return engine.draw(spec).replace(f' xlink:href="{_HERE}', ' href="')
