"""Checks that the results of a release in a file have the shape that reports rely on."""

from collections.abc import Callable
from typing import Any

from apps.exchange.document import Document
from apps.methods import inputs
from apps.methods.catalogue import FIRST_METHODS, METHODS
from apps.methods.errors import Invalid
from apps.methods.scale import BEFORE, FACTORS, SOD, STAGES

_NUMBER, _NONE = (int, float), (type(None),)
_WHOLE, _FIGURE = (int, *_NONE), (*_NUMBER, *_NONE)
_PRIORITY = frozenset(("H", "M", "L", None))
_ACTION = {
    **{"id": (int,), "expected": dict.fromkeys(SOD, _FIGURE), "expected_ap": _PRIORITY},
    **dict.fromkeys(("name", "ruled_out", "warning"), (str,)),
    **dict.fromkeys(("chosen", "recommended", "outdated"), (bool,)),
    **dict.fromkeys(("cost", "feasibility", "ratio", "saving", "payback"), _FIGURE),
    **dict.fromkeys(("expected_rpn", "delta_rpn"), _FIGURE),
    "priority": _WHOLE,
    "expected_risk_level?": _PRIORITY,
}
_SCORE = {
    "rank?": (int,),
    "share?": _FIGURE,
    "reason?": (str,),
    "p_plus?": _NUMBER,
    "p_minus?": _NUMBER,
}
_ROW: dict[str, Any] = {
    **dict.fromkeys(("id", "process_id"), (int,)),
    **dict.fromkeys(
        ("ref", "process", "failure_mode", "effect", "cause", "no_action_reason"), (str,)
    ),
    **dict.fromkeys(FACTORS, _FIGURE),
    **dict.fromkeys(("p_occurrence", "p_detection", "chance_high"), _FIGURE),
    **dict.fromkeys(
        ("critical", "safety", "safety_concern", "needs_action", "planned", "re_rated"), (bool,)
    ),
    **dict.fromkeys(("p_occurrence_estimated", "p_detection_estimated"), (bool,)),
    **dict.fromkeys(("unconfirmed?", "worse_now?"), (bool,)),
    "rpn_now?": _FIGURE,
    **dict.fromkeys(("ap_now?", "risk_level?", "risk_level_now?"), _PRIORITY),
    "scores": {
        key if key in FIRST_METHODS else f"{key}?": _SCORE
        | {"value": _PRIORITY if method.lettered else _FIGURE}
        for key, method in METHODS.items()
    },
    "actions": [_ACTION],
    "analysed_below?": {
        "ref": (str,),
        **dict.fromkeys((*SOD, "rpn"), _FIGURE),
        "risk_level": _PRIORITY,
    },
}
_RESULTS = {
    "rows": [_ROW],
    "warnings": [(str,)],
    "factor_weights": {
        f"{key}?": {f"{f}?": _NUMBER for f in FACTORS} for key in ("grp", "grp_sod")
    },
    "now?": {
        "total_rpn": _NUMBER,
        **dict.fromkeys(("high", "safety", "confirmed", "unconfirmed"), (int,)),
    },
    "item_criticality?": [
        {
            "process": (str,),
            "severity": _NUMBER,
            "value": _FIGURE,
            "incomplete": (bool,),
            "refs": [(str,)],
        }
    ],
    "cut": {"method": frozenset(METHODS), "rule": (str,), "threshold": (str, *_FIGURE)},
}


Test = Callable[[Any], bool]


def _object_test(shape: dict[str, Any]) -> Test:
    keys = [(key.rstrip("?"), key.endswith("?"), _test_of(inner)) for key, inner in shape.items()]

    def fits(value: Any) -> bool:
        if not isinstance(value, dict):
            return False
        for name, optional, test in keys:
            if not (test(value[name]) if name in value else optional):
                return False
        return True

    return fits


def _plain_test(types: tuple[type, ...]) -> Test:
    def fits(value: Any) -> bool:
        if (kind := type(value)) not in types:
            return False
        if kind is str:
            start = value[: inputs.MAX_TEXT]
            return bool(start.isprintable() or inputs.text(start) == start)
        return value is None or bool(-1e300 < value < 1e300)

    return fits


def _test_of(shape: Any) -> Test:
    """A dict lists keys (optional with "?"), a list its items, a tuple types, a set values.

    The tests are built once, because a file's releases hold millions of values.
    """
    if isinstance(shape, dict):
        return _object_test(shape)
    if isinstance(shape, list):
        test = _test_of(shape[0])
        return lambda value: isinstance(value, list) and all(map(test, value))
    if isinstance(shape, frozenset):
        return lambda value: isinstance(value, str | None) and value in shape
    return _plain_test(shape)


_fits = _test_of({stage if stage == BEFORE else f"{stage}?": _RESULTS for stage in STAGES})


def check_results(results: Any, document: Document) -> None:
    if not _fits(results):
        raise Invalid("These are not results as the product writes them.")
    rows = [(cause.ref, len(cause.actions)) for cause in document.causes()]
    for stage in results.keys() & {*STAGES}:
        if [(row["ref"], len(row["actions"])) for row in results[stage]["rows"]] != rows:
            raise Invalid("These results are not of this release's rows.", stage)
        needed = {document.settings.leading_method, document.profile.level_method or "rpn"}
        if any(needed - row["scores"].keys() for row in results[stage]["rows"]):
            raise Invalid("These results lack a method that this release goes by.", stage)
