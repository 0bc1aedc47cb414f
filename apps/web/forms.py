"""Form fields that only draw and carry text. The operations check it, as they do for the API."""

from collections.abc import Iterable, Mapping
from html import escape
from typing import Any

from django import forms
from django.forms.utils import flatatt
from django.utils.safestring import SafeString

from apps.methods.inputs import plainly
from apps.methods.scale import Scale


class Form(forms.Form):
    template_name = "parts/form.html"

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **{"label_suffix": "", **options})


class EditForm(Form):
    """Sends back what it showed, so that saving it touches only the fields that were edited."""

    def __getitem__(self, name: str) -> forms.BoundField:
        bound = super().__getitem__(name)
        bound.field.show_hidden_initial = True
        return bound

    def edits(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """The new values, and those that the editor started from."""
        started = {name: self.data.get(self[name].html_initial_name) for name in self.changed_data}
        seen = {name: value for name, value in started.items() if value is not None}
        return {name: self.cleaned_data[name] for name in started}, seen

    def conflict(self, name: str, theirs: object) -> None:
        """Keeps what was typed and names the other value; saving again then replaces it."""
        self.data = {**dict(self.data.items()), self[name].html_initial_name: typed(theirs)}
        self.add_error(
            name, f"Someone else changed this to “{typed(theirs)}”. Save again to replace that."
        )


class Select(forms.Select):
    """Django's own renders two templates for each option, which is slow for 200 steps."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        widget, inner = self.get_context(name, value, attrs)["widget"], ""
        for title, options, _ in widget["optgroups"]:
            listed = "\n".join(
                f'<option value="{escape(str(it["value"]))}"{" selected" * it["selected"]}>'
                f"{escape(str(it['label']))}</option>"
                for it in options
            )
            inner += f'<optgroup label="{escape(title)}">{listed}</optgroup>' if title else listed
        attributes = flatatt(widget["attrs"])
        return SafeString(f'<select name="{escape(name)}"{attributes}>{inner}</select>')


def line(label: str, help_text: str = "", required: bool = False, **attrs: Any) -> forms.CharField:
    widget = forms.TextInput({"autocomplete": "off", **attrs})
    return forms.CharField(label=label, help_text=help_text, required=required, widget=widget)


def figure(label: str, help_text: str = "", **attrs: Any) -> forms.CharField:
    return line(label, help_text, inputmode="decimal", **attrs)


def paragraph(label: str, help_text: str = "", required: bool = False) -> forms.CharField:
    widget = forms.Textarea({"rows": 2})
    return forms.CharField(label=label, help_text=help_text, required=required, widget=widget)


def day(label: str) -> forms.CharField:
    return forms.CharField(label=label, required=False, widget=forms.TextInput({"type": "date"}))


def secret(label: str, help_text: str = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(label=label, help_text=help_text, strip=False, widget=widget)


def hidden() -> forms.CharField:
    return forms.CharField(required=False, strip=False, widget=forms.HiddenInput)


def tick(label: str, help_text: str = "") -> forms.BooleanField:
    return forms.BooleanField(label=label, help_text=help_text, required=False)


def choice(label: str, options: Mapping[Any, Any], help_text: str = "") -> forms.ChoiceField:
    """An option is a value and its title, or a group's title and a list of such pairs."""
    return forms.ChoiceField(
        label=label,
        choices=list(options.items()),
        help_text=help_text,
        required=False,
        widget=Select,
    )


def level(label: str, scale: Scale, blank: str) -> forms.Field:
    """Words are picked and plain scores typed. `blank` says what leaving it empty means."""
    if scale.counted and not scale.labels:
        return figure(label, placeholder=blank)
    options = [("", blank), *((typed(value), scale.named(value)) for value in scale.values[::-1])]
    return forms.CharField(label=label, required=False, widget=Select(choices=options))


def titled(words: Iterable[str]) -> dict[str, str]:
    return {word: word.replace("_", " ").capitalize() for word in words}


def named(names: Iterable[str]) -> dict[str, str]:
    return {name: name for name in names}


def typed(value: object) -> str:
    """A stored value as its field shows it. It reads back as exactly the same value."""
    if isinstance(value, float):
        return plainly(value)
    return "" if value is None else str(value)


def initial(source: object, names: Iterable[str]) -> dict[str, str]:
    return {name: typed(getattr(source, name)) for name in names}
