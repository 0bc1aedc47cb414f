"""The shape of the results, for the schema. apps/methods/report.py makes them."""

from typing import Any

from drf_spectacular.utils import extend_schema_field, inline_serializer
from rest_framework import serializers as s

from apps.methods.catalogue import FIRST_METHODS, METHODS
from apps.methods.scale import STAGES

NOW = "With confirmed re-ratings, whatever the stage asked for."
LEVEL = "H, M or L: by Action Priority if the profile has it, and otherwise by its matrix."


@extend_schema_field({"oneOf": [{"type": "number"}, {"type": "string", "enum": ["H", "M", "L"]}]})
class Value(s.JSONField):
    pass


def _whole() -> s.IntegerField:
    return s.IntegerField(allow_null=True)


def _figure() -> s.FloatField:
    return s.FloatField(allow_null=True)


def _text() -> s.CharField:
    return s.CharField(allow_blank=True)


class Score(s.Serializer[Any]):
    value = Value(allow_null=True)
    reason = s.CharField(required=False, help_text="What the row lacks, if the value is null.")
    rank = s.IntegerField(required=False)
    share = s.FloatField(required=False, allow_null=True, help_text="Per cent of the total.")
    p_plus = s.FloatField(required=False)
    p_minus = s.FloatField(required=False)


class ExpectedRatings(s.Serializer[Any]):
    severity, occurrence, detection = _figure(), _figure(), _figure()


class Assessment(s.Serializer[Any]):
    id = s.IntegerField()
    name = s.CharField()
    chosen, recommended = s.BooleanField(), s.BooleanField()
    cost, feasibility = _figure(), _figure()
    expected = ExpectedRatings()
    expected_rpn, delta_rpn, priority = _figure(), _figure(), _whole()
    expected_risk_level = s.CharField(required=False, allow_null=True, help_text=LEVEL)
    expected_ap = s.CharField(allow_null=True)
    ratio = s.FloatField(allow_null=True, help_text="Gain for the effort (ΔRPN / F).")
    ruled_out = s.CharField(allow_blank=True, help_text="Why it is never recommended.")
    saving = s.FloatField(allow_null=True, help_text="The drop in expected cost per period.")
    payback = s.FloatField(allow_null=True, help_text="In periods.")
    outdated = s.BooleanField(help_text="The row was re-rated after this was estimated.")
    warning = _text()


class WorstBelow(s.Serializer[Any]):
    ref = _text()
    severity, occurrence, detection, rpn = _figure(), _figure(), _figure(), _figure()
    risk_level = s.CharField(allow_null=True)


class ResultRow(s.Serializer[Any]):
    id, process_id = s.IntegerField(), s.IntegerField()
    ref, process, failure_mode, effect, cause = _text(), _text(), _text(), _text(), _text()
    severity, occurrence, detection, economy = _figure(), _figure(), _figure(), _whole()
    p_occurrence, p_detection, chance_high = _figure(), _figure(), _figure()
    p_occurrence_estimated, p_detection_estimated = s.BooleanField(), s.BooleanField()
    critical, safety, needs_action = s.BooleanField(), s.BooleanField(), s.BooleanField()
    worse_now = s.BooleanField(
        required=False, help_text="Only its confirmed re-rating makes it High or a safety row."
    )
    safety_concern = s.BooleanField(help_text="The safety flag comes from single members.")
    no_action_reason = _text()
    planned = s.BooleanField(help_text="If false, the `expected` stage repeats `before`.")
    re_rated = s.BooleanField(help_text="If false, the `after` stage repeats `before`.")
    unconfirmed = s.BooleanField(
        required=False, help_text="It has a re-rating that no completed action stands behind."
    )
    risk_level = s.CharField(required=False, allow_null=True, help_text=LEVEL)
    risk_level_now = s.CharField(required=False, allow_null=True, help_text=NOW)
    rpn_now = s.FloatField(required=False, allow_null=True, help_text=NOW)
    ap_now = s.CharField(required=False, allow_null=True, help_text=NOW)
    scores = inline_serializer(
        "Scores", {key: Score(required=key in FIRST_METHODS) for key in METHODS}
    )
    actions = Assessment(many=True)
    analysed_below = WorstBelow(
        required=False, help_text="Its cause is a failure with rated rows; this is their worst."
    )


class Cut(s.Serializer[Any]):
    method, rule = s.CharField(), s.CharField()
    threshold = Value(allow_null=True)


class RiskNow(s.Serializer[Any]):
    total_rpn, high, safety = s.FloatField(), s.IntegerField(), s.IntegerField()
    confirmed = s.IntegerField(help_text="Rows with a re-rating that counts in these figures.")
    unconfirmed = s.IntegerField(help_text="Rows with a re-rating that does not count yet.")


class ItemCriticality(s.Serializer[Any]):
    process = _text()
    severity = s.FloatField()
    value = s.FloatField(allow_null=True, help_text="Cr: the sum of its failure modes' Cm.")
    incomplete = s.BooleanField(help_text="One of them lacks a figure or its severity.")
    refs = s.ListField(child=s.CharField(), help_text="The first row of each failure mode.")


class Results(s.Serializer[Any]):
    revision = _whole()
    stale = s.BooleanField()
    error = s.CharField(allow_null=True, help_text="Why the last scoring run failed.")
    method = s.CharField()
    stage = s.ChoiceField(STAGES)
    count = s.IntegerField()
    next = s.CharField(allow_null=True)
    rows = ResultRow(many=True)
    factor_weights = s.DictField(child=s.DictField(child=s.FloatField()))
    cut = Cut(allow_null=True)
    now = RiskNow(required=False, help_text=NOW)
    item_criticality = ItemCriticality(many=True, required=False)
    warnings = s.ListField(child=s.CharField())
