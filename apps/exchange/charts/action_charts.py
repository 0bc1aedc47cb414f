"""Charts about actions: before and after, and what a budget buys."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any
from unicodedata import east_asian_width

from apps.exchange.charts.drawing import (
    ACCENT,
    INK,
    MUTED,
    RISK,
    clipped,
    layer,
    named,
    number,
    svg,
)
from apps.methods.catalogue import Method
from apps.methods.priorities import LEVELS
from apps.methods.report import shown

STAGE_NAMES = {"before": "Before", "expected": "Expected", "after": "After"}
MAX_DUMBBELLS = 25
LABEL_SIZE, LABEL_GAP = 11, 8


def _label_width(text: str) -> float:
    """In pixels, as the widest of the usual system fonts would set it."""

    def ems(letter: str) -> float:
        if letter in "MWmw@%…" or east_asian_width(letter) in "WF":
            return 1.05
        return 0.4 if letter in " .,:-ijlt" else 0.78 if letter.isupper() else 0.64

    return LABEL_SIZE * sum(map(ems, text))


def _row_label(row: Mapping[str, Any], room: float) -> str:
    """The failure mode gives way first. A ref that is too long keeps its end, where refs differ."""
    ref = " ".join(row["ref"].split())
    whole = f"{ref} {row['failure_mode']}"
    named = (clipped(whole, length) for length in range(len(ref) + 30, len(ref) + 3, -1))
    ends = (f"…{ref[start:]}" for start in range(1, len(ref)))
    return next((text for text in chain(named, [ref], ends) if _label_width(text) <= room), ref)


def dumbbells(rows: Sequence[Mapping[str, Any]], method: Method, width: int) -> str:
    """Each row has `ref`, `failure_mode`, `link` and a value or None for each stage."""
    points: list[dict[str, Any]] = []
    spans: list[dict[str, Any]] = []
    for row in rows[:MAX_DUMBBELLS]:
        label = _row_label(row, min(0.36 * width, 260))
        label += " " * sum(span["row"].rstrip() == label for span in spans)
        values = {stage: row[stage] for stage in STAGE_NAMES if row[stage] is not None}
        places = {s: LEVELS.index(v) if isinstance(v, str) else v for s, v in values.items()}
        for stage, value in values.items():
            name = f"{row['ref']} {clipped(row['failure_mode'], 60)}, {stage}: {shown(value)}"
            points.append(
                {
                    "row": label,
                    "stage": STAGE_NAMES[stage],
                    "x": places[stage],
                    "name": name,
                    "link": row.get("link"),
                }
            )
        if places:
            spans.append({"row": label, "x": min(places.values()), "x2": max(places.values())})
    x = number(
        "x",
        method.short,
        scale={"zero": not method.grp_width, "padding": 10, "nice": False},
        axis={"tickCount": width // 110, "labelFlush": 8},
    )
    if method.lettered:
        x |= {
            "axis": {"values": [0, 1, 2], "labelExpr": "['Low', 'Medium', 'High'][datum.value]"},
            "scale": {"domain": [-0.2, 2.2]},
        }
    # The reader's font is not the one that the chart is laid out with. Labels that end at the axis
    # would grow out of the picture and lose their ref, so they start at its edge.
    room = max((_label_width(span["row"].rstrip()) for span in spans), default=0) + LABEL_GAP
    y = named(
        "row",
        title=None,
        sort=[span["row"] for span in spans],
        axis={"labelAlign": "left", "labelPadding": round(room), "labelLimit": 0, "ticks": False},
    )
    narrow = width - room < 260  # for the legend in one line
    legend = {"columns": 2 if narrow else 3}
    stages = list(STAGE_NAMES.values())
    look = {
        "stroke": named("stage", scale={"domain": stages, "range": [RISK, INK, ACCENT]}),
        "fill": named("stage", scale={"domain": stages, "range": [RISK, "transparent", ACCENT]}),
        "shape": named("stage", scale={"domain": stages, "range": ["square", "diamond", "circle"]}),
        "size": named("stage", scale={"domain": stages, "range": [80, 230, 70]}),
    }
    look = {channel: encoding | {"legend": legend} for channel, encoding in look.items()}
    rule = layer(
        spans, {"type": "rule", "color": MUTED, "strokeWidth": 2}, x=x, x2={"field": "x2"}, y=y
    )
    dots = layer(points, {"type": "point", "opacity": 1, "strokeWidth": 1.5}, x=x, y=y, **look)
    return svg([rule, dots], width, 90 + 18 * narrow + 26 * len(spans))


def budget_curve(
    points: Sequence[tuple[float, float]], budget: float, titles: tuple[str, str], width: int
) -> str:
    """Each point is a best plan's cost and what it removes."""
    x, y = number("cost", titles[0], axis={"tickCount": width // 110}), number("gain", titles[1])
    plans = [{"cost": c, "gain": g, "name": f"{shown(c)} removes {shown(g)}"} for c, g in points]
    yours = [{"cost": budget, "text": "Your budget"}] if points and budget <= points[-1][0] else []
    layers = [
        layer(
            [{"cost": c, "gain": g} for c, g in points],
            {"type": "line", "interpolate": "step-after", "color": ACCENT},
            x=x,
            y=y,
        ),
        layer(plans, {"type": "circle", "color": ACCENT, "size": 60, "opacity": 1}, x=x, y=y),
        layer(yours, {"type": "rule", "color": INK, "strokeDash": [4, 3]}, x=x),
        layer(yours, {"type": "text", "y": -8}, x=x, text=named("text")),
    ]
    return svg(layers, width, 280)
