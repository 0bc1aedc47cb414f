import pytest

from apps.methods.errors import Invalid
from apps.methods.settings import changed_settings
from apps.methods.study import Settings


def test_defaults_are_rpn_on_ten_points_with_the_scree_cut_and_the_safe_grp_form():
    found = changed_settings(Settings(), {})
    assert (found.scale, found.leading_method, found.cut_rule) == (10, "rpn", "scree")
    assert (found.grp_form, found.xi) == ("equations", 0.5)


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"scale": 7}, "scale"),
        ({"xi": 0}, "xi"),
        ({"xi": 1.1}, "xi"),
        ({"cost_unit": 0}, "cost_unit"),
        ({"grp_form": "other"}, "grp_form"),
        ({"leading_method": "other"}, "leading_method"),
        ({"leading_method": "ap", "scale": 5}, "leading_method"),
        ({"cut_rule": "limit"}, "cut_value"),
        ({"cut_rule": "top", "cut_value": 0}, "cut_value"),
        ({"cut_rule": "top", "cut_value": 2.5}, "cut_value"),
        ({"cut_rule": "pareto", "cut_value": 101}, "cut_value"),
        ({"cut_rule": "pareto", "cut_value": 80, "leading_method": "grp"}, "cut_rule"),
        ({"po_table": [0.1] * 5}, "po_table"),
        ({"scale": 5, "po_table": [0, 0.1, 0.2, 0.3, 0.4]}, "po_table[0]"),
        ({"scale": 5, "po_table": [0.1, 0.3, 0.2, 0.4, 0.5]}, "po_table[2]"),
        ({"scale": 5, "pd_table": [0.9, 0.8, 0.7, 0.8, 0.1]}, "pd_table[3]"),
        ({"colour": "red"}, "colour"),
    ],
)
def test_unusable_setting_is_refused_by_field(values, field):
    with pytest.raises(Invalid) as refusal:
        changed_settings(Settings(), values)
    assert refusal.value.field == field


def test_changing_the_scale_returns_to_the_preset_tables():
    found = changed_settings(Settings(po_table=[0.5] * 10, pd_table=[0.5] * 10), {"scale": 5})
    assert found.po == [1e-7, 1 / 2000, 1 / 500, 1 / 25, 1 / 5]
    assert found.pd == [0.99, 0.9, 0.8, 0.3, 0.05]
