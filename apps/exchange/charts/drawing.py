"""The house style of charts, and turning a spec into SVG."""

import json
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

Spec = dict[str, Any]

# The stylesheet finds these very colours in the SVG and swaps them in dark mode.
INK, QUIET, LINE, PAPER = "#1b2029", "#59616f", "#dcdfe5", "#ffffff"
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
    return (
        _svg(json.dumps({**size, "background": None, "config": _CONFIG, "layer": drawn}))
        if drawn
        else ""
    )


@lru_cache(maxsize=32)
def _svg(spec: str) -> str:
    import vl_convert  # starts a JavaScript engine, so only when a chart is wanted

    drawn = vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])
    return drawn.replace(f' xlink:href="{_HERE}', ' href="')
