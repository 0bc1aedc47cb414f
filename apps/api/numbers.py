"""The field of a rating, and of what is multiplied from ratings."""

from typing import Any

from rest_framework import serializers

from apps.methods.arrays import tidy


class Number(serializers.FloatField):
    """A whole value stays an integer. Only a project's own levels can give a fraction."""

    def to_representation(self, value: Any) -> Any:
        return tidy(value)
