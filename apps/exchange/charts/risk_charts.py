"""Charts of a ranking. They take result rows, so a frozen release draws as today's state does."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from apps.exchange.charts.drawing import (
    ACCENT,
    INK,
    MUTED,
    QUIET,
    RISK,
    Spec,
    clipped,
    layer,
    named,
    number,
    svg,
)
from apps.methods.arrays import Values
from apps.methods.catalogue import Method
from apps.methods.cut import scree_cut
from apps.methods.report import shown

Point = Mapping[str, Any]  # ref, failure_mode, critical, and perhaps link
TOP_POINTS, OTHER_POINTS = 60, 140
PARETO_BARS = 20
FLOW_ROWS = 15
HEIGHT = 270
_CRITICAL = named("kind", scale={"domain": ["Critical", "Other"], "range": [RISK, MUTED]})


def _about(row: Point, figure: str) -> dict[str, Any]:
    return {
        "kind": "Critical" if row["critical"] else "Other",
        "name": f"{row['ref']} {clipped(row['failure_mode'], 60)}: {figure}",
        "link": row.get("link"),
    }


def scree_places(count: int) -> list[int]:
    """The rows that are drawn, counted from the top: the highest, and a sample of the rest."""
    rest = np.linspace(0, count - 1, min(count, OTHER_POINTS)).round().astype(int).tolist()
    return sorted({*range(min(count, TOP_POINTS)), *rest})


def scree(
    falling: Values, rows: Sequence[Point], title: str, threshold: float | None, width: int
) -> str:
    """`falling` has every value from the top down; `rows` are those at `scree_places`."""
    count, fit = len(falling), scree_cut(falling)
    points = [
        {
            "x": count - place,
            "y": float(falling[place]),
            **_about(row, shown(float(falling[place]))),
        }
        for place, row in zip(scree_places(count), rows, strict=True)
    ]
    ticks = {"tickMinStep": 1, "format": ",d", "tickCount": min(width // 80, count), "grid": False}
    x = number(
        "x",
        "Rows, from the lowest risk to the highest",
        scale={"domain": [0.5, count + 0.5], "nice": False},
        axis=ticks,
    )
    highest = max(float(falling.max(initial=0)), threshold or 0)
    # GRP values lie close together, far from 0.
    lowest = float(falling.min()) if count else 0
    lowest = lowest - (highest - lowest) / 10 if lowest > highest * 0.75 else 0
    y = number("y", title, scale={"domain": [lowest, highest or 1], "zero": False})
    layers: list[Spec] = []
    if fit.split and fit.lower and fit.upper:
        for (start, slope), ends in (
            (fit.lower, (0, count - 1)),
            (fit.upper, (fit.split, count - 1)),
        ):
            line = [{"x": end + 1, "y": start + slope * end} for end in ends]
            layers.append(
                layer(
                    line,
                    {"type": "line", "color": ACCENT, "strokeWidth": 1.5, "clip": True},
                    x=x,
                    y=y,
                )
            )
    cut = (
        []
        if threshold is None or not count
        else [{"y": threshold, "text": f"Cut at {shown(threshold)}"}]
    )
    size = 60 if count <= TOP_POINTS else 24
    layers += [
        layer(cut, {"type": "rule", "color": RISK, "strokeDash": [5, 3]}, y=y),
        layer(
            cut,
            {"type": "text", "align": "left", "x": 4, "dy": -7, "color": RISK},
            y=y,
            text=named("text"),
        ),
        layer(points, {"type": "circle", "size": size, "opacity": 1}, x=x, y=y, color=_CRITICAL),
    ]
    return svg(layers, width, HEIGHT)


def pareto(rows: Sequence[Point], method: Method, width: int) -> str:
    """`rows` are the highest result rows, in order."""
    bars, total = [], 0.0
    for row in rows[: min(PARETO_BARS, width // 24)]:
        if (share := row["scores"][method.key].get("share")) is not None:
            total += share
            bars.append(
                {
                    "ref": row["ref"],
                    "share": share,
                    "total": total,
                    **_about(row, f"{share:.1f}%, and {total:.1f}% with those above"),
                }
            )
    x = named("ref", title="Row", sort=None, axis={"labelLimit": 70, "labelAngle": -60})
    title = f"Share of total {method.short}, % (line: cumulative)"
    layers = [
        layer(
            bars,
            {"type": "bar"},
            x=x,
            y=number("share", title, axis={"titleFontSize": 11}),
            color=_CRITICAL,
        ),
        layer(
            [{"ref": b["ref"], "total": b["total"]} for b in bars],
            {"type": "line", "color": ACCENT},
            x=x,
            y=number("total", title),
        ),
        layer(
            bars, {"type": "circle", "color": ACCENT, "opacity": 1}, x=x, y=number("total", title)
        ),
    ]
    return svg(layers, width, HEIGHT)


def rank_flow(
    rows: Sequence[Point], methods: Sequence[Method], moving: set[str], width: int
) -> str:
    """Each row is a line through its ranks. Many ranks are drawn on a log scale."""
    points = [
        {
            "ref": row["ref"],
            "method": method.short,
            "rank": rank,
            "role": "Moves most" if row["ref"] in moving else "Other",
            **_about(row, f"rank {rank:,} by {method.short}"),
        }
        for row in rows
        for method in methods
        if (rank := row["scores"][method.key].get("rank"))
    ]
    lowest = max((point["rank"] for point in points), default=1)
    scale = (
        {"type": "log", "domain": [0.9, lowest * 1.1], "reverse": True, "nice": False}
        if lowest > 40
        else {"domain": [0.5, lowest + 0.5], "reverse": True, "nice": False}
    )
    x = named(
        "method",
        title=None,
        sort=[m.short for m in methods],
        scale={"padding": 0.1},
        axis={
            "orient": "top",
            "labelAngle": 0 if width > 90 * len(methods) else -40,
            "labelColor": INK,
            "labelFontSize": 12,
        },
    )
    ticks = [10**power for power in range(5)] if lowest > 40 else range(1, 41, 1 + lowest // 21)
    y = number(
        "rank",
        "Rank",
        scale=scale,
        axis={"values": [t for t in ticks if t <= lowest], "format": ",d"},
    )
    colour = named(
        "role",
        scale={"domain": ["Moves most", "Other"], "range": [ACCENT, MUTED]},
        legend={"orient": "bottom"},
    )
    lines = [{key: point[key] for key in ("ref", "method", "rank", "role")} for point in points]
    last = [point for point in points if point["method"] == methods[-1].short]
    names = {
        row["ref"]: clipped(f"{row['ref']} {row['failure_mode']}", 24 if width > 480 else 12)
        for row in rows
    }
    layers = [
        layer(
            lines, {"type": "line", "strokeWidth": 1.5}, x=x, y=y, detail=named("ref"), color=colour
        ),
        layer(points, {"type": "circle", "size": 55, "opacity": 1}, x=x, y=y, color=colour),
        layer(
            _labels(last, names, lowest),
            {"type": "text", "align": "left", "dx": 8, "color": QUIET},
            x=x,
            y=y,
            text=named("text"),
        ),
    ]
    return svg(layers, width, min(130 + 20 * lowest, 520))


def _labels(
    points: list[dict[str, Any]], names: dict[str, str], lowest: int
) -> list[dict[str, Any]]:
    """One label for points that tie or crowd, and then the row that moves most is named."""
    labels: list[dict[str, Any]] = []
    for point in sorted(points, key=lambda each: (each["role"] == "Other", each["rank"])):

        def near(label: dict[str, Any], rank: int = point["rank"]) -> bool:
            apart = (
                abs(np.log(label["rank"] / rank)) / np.log(lowest)
                if lowest > 40
                else abs(label["rank"] - rank) / lowest
            )
            return bool(apart < 0.03)

        if crowded := next(filter(near, labels), None):
            crowded["more"] += 1
        else:
            labels.append(
                {
                    "method": point["method"],
                    "rank": point["rank"],
                    "text": names[point["ref"]],
                    "more": 0,
                }
            )
    return [
        label | {"text": label["text"] + (f" +{label['more']}" if label["more"] else "")}
        for label in labels
    ]
