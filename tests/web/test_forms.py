import pytest
from django import forms as django_own
from pytest_django.asserts import assertHTMLEqual

from apps.web.forms import Select

CHOICES = [("", "Any"), (1200, "<b>Weld</b> & {cut}"), ('"A" group', [('x"y', "It's"), ("z", "Z")])]


@pytest.mark.parametrize("value", [None, "", 1200, 'x"y', "unknown"])
def test_a_list_to_pick_from_is_the_one_that_django_would_draw(value):
    attrs = {"id": "id_step", "disabled": True, "aria-describedby": "<help>"}
    ours, theirs = (
        widget(choices=CHOICES).render("step", value, attrs)
        for widget in (Select, django_own.Select)
    )
    assertHTMLEqual(ours, theirs)
    assert "<b>" not in ours
