"""The risk now, as every list and summary gives it: confirmed re-ratings count, and no others."""

from collections.abc import Mapping

from apps.methods.arrays import total_of
from apps.methods.evaluation import Outcome
from apps.methods.profile import Profile
from apps.methods.scale import NOW


def risk_now(outcome: Outcome) -> dict[str, float]:
    now = outcome.stages[NOW]
    return {
        "total_rpn": total_of(now.scores["rpn"].value),
        "high": int(now.high.sum()),
        "safety": int(now.safety.sum()),
        "confirmed": int(now.changed.sum()),
        "unconfirmed": int(outcome.unconfirmed.sum()),
    }


def _rows_have(count: float) -> str:
    return "1 row has" if count == 1 else f"{count:,} rows have"


def now_in_words(now: Mapping[str, float], profile: Profile) -> str:
    """What to say under figures from before action. Nothing, while no row is re-rated."""
    if not now["confirmed"] and not now["unconfirmed"]:
        return ""
    said = ["These figures are from the ratings before action."]
    if now["confirmed"]:
        high = f"{now['high']:,} High, " if profile.level_method else ""
        said.append(
            f"{_rows_have(now['confirmed'])} a confirmed re-rating, so the risk now is "
            f"{high}{now['safety']:,} with a safety flag and a total RPN of {now['total_rpn']:,}."
        )
    else:
        said.append("They are also the risk now.")
    if now["unconfirmed"]:
        said.append(
            f"{_rows_have(now['unconfirmed'])} an unconfirmed re-rating, which counts "
            "once an action behind it is completed."
        )
    return " ".join(said)
