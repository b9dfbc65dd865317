"""Messages, their templates, and how figures are put into a template."""

import math
import pkgutil
from collections.abc import Callable, Mapping
from contextlib import suppress
from enum import Enum
from functools import cache
from importlib import import_module
from pathlib import Path
from string import Formatter
from typing import Any, Self

from typing_extensions import TypedDict

from gearstock.gears import Measure, Units
from gearstock.gears.display import (
    format_infeed,
    format_length,
    format_stock_with_unit,
    format_with_unit,
    measure_name,
    stock_unit,
)
from gearstock.wording.languages import ENGLISH, Language
from gearstock.wording.recognising import Recogniser

TEMPLATES: dict[str, "Sentence"] = {}


class Coded(TypedDict):
    """A message for programs: a code that stays whatever the wording, and its figures. Lengths are millimetres."""

    code: str
    """Names the message."""
    figures: dict[str, Any]
    """The values in it, by name. One may itself be a code with figures."""


class Sentence:
    """A template. Calling it with its figures gives a `Message`."""

    def __init__(self, code: str, text: str) -> None:
        if TEMPLATES.setdefault(code, self) is not self:
            raise ValueError(f"The code {code} has two templates")
        self.code, self.text = code, text

    def __call__(self, **figures: Any) -> "Message":
        return Message(self.code, figures)

    def translated(self, language: Language, figures: Mapping[str, Any]) -> str:
        return language.translations.gettext(self.text)


class Plural(Sentence):
    """A template whose form depends on the figure `count`."""

    def __init__(self, code: str, one: str, several: str) -> None:
        super().__init__(code, one)
        self.several = several

    def translated(self, language: Language, figures: Mapping[str, Any]) -> str:
        return language.translations.ngettext(self.text, self.several, figures["count"])


class Message(str):
    """A code with figures. As a string it is the English sentence."""

    code: str
    figures: Mapping[str, Any]

    def __new__(cls, code: str, figures: Mapping[str, Any]) -> Self:
        message = super().__new__(cls, _word(code, figures, ENGLISH))
        message.code, message.figures = code, figures
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (self.code, self.figures)

    @classmethod
    def from_coded(cls, data: Mapping[str, Any]) -> Self:
        """Raises KeyError for a code that this release does not have."""
        return cls(data["code"], {name: _from_json(value) for name, value in data["figures"].items()})

    @property
    def coded(self) -> Coded:
        return {"code": self.code, "figures": {name: _to_json(value) for name, value in self.figures.items()}}

    def worded(self, language: Language) -> str:
        return _word(self.code, self.figures, language)


def coded(text: object) -> Coded | None:
    """The code of a text that may have none, such as a cause that an earlier release stored."""
    return text.coded if isinstance(text, Message) else None


def translated(text: str, language: Language) -> str:
    """Takes a message, or a plain English sentence. One that no template fits stays as it is."""
    if language is ENGLISH:
        return text
    return text.worded(language) if isinstance(text, Message) else _recogniser(language).translated(text)


def stored_text(text: str, code: Mapping[str, Any] | None, language: Language) -> str:
    """A stored sentence in the reader's language. An earlier release stored no code, and a later one has new codes."""
    if language is not ENGLISH and code:
        with suppress(KeyError):
            return Message.from_coded(code).worded(language)
    return translated(text, language)


@cache
def _recogniser(language: Language) -> Recogniser:
    load_catalogues()
    return Recogniser(language, [each.text for each in TEMPLATES.values()])


def load_catalogues() -> None:
    for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
        import_module(f"{__package__}.{module.name}")


def _word(code: str, figures: Mapping[str, Any], language: Language) -> str:
    if code not in TEMPLATES:
        load_catalogues()
    template = TEMPLATES[code].translated(language, figures)
    return _Figures(language, figures.get("units")).vformat(template, (), figures) if figures else template


def _to_json(value: Any) -> Any:
    match value:
        case Message():
            return value.coded
        case Enum():
            return value.value
        case list() | tuple():
            return [_to_json(each) for each in value]
        case float() if not math.isfinite(value):
            return {"float": str(value)}  # JSON has no NaN or infinity.
    return value


def _from_json(value: Any) -> Any:
    match value:
        case {"code": _}:
            return Message.from_coded(value)
        case {"float": text}:
            return float(text)
        case list():
            return [_from_json(each) for each in value]
    return value


FULL_STOP = Sentence("sentence.stopped", "{sentence}.")

_LISTS = {
    "or": Sentence("list.or", "{first}, or {last}"),
    "either": Sentence("list.either", "{first} or {last}"),
    "and": Sentence("list.and", "{first} and {last}"),
}

_IN_UNITS: dict[str, Callable[[float, Units], str]] = {
    "length": format_length,
    "size": format_with_unit,
    "stock": format_stock_with_unit,
    "infeed": lambda mm, units: f"{format_infeed(mm, units)} {stock_unit(units)}",
    "change": lambda mm, units: f"{format_infeed(mm, units).lstrip('-')} {stock_unit(units)}",
}


class _Figures(Formatter):
    def __init__(self, language: Language, units: str | None) -> None:
        self._language, self._units = language, units

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Message):
            return value.worded(self._language)
        if format_spec == "sentence":
            return translated(str(value), self._language)
        if isinstance(value, list | tuple):
            return self._list([self.format_field(each, "") for each in value], format_spec)
        if format_spec in ("measure", "Measure"):
            name = self._language.translations.gettext(measure_name(Measure(value)))
            return name[:1].upper() + name[1:] if format_spec == "Measure" else name
        if format_spec == "operation":
            # The shop names the other operations.
            return self._language.translations.gettext(value) if value == "final" else str(value)
        if format_spec == "number":
            return self._language.decimal(str(value))
        if isinstance(value, int | float):
            return self._language.decimal(self._number(value, format_spec))
        return format(value, format_spec)

    def _list(self, items: list[str], spec: str) -> str:
        if not spec or len(items) < 2:
            return ", ".join(items)
        return _LISTS[spec](first=", ".join(items[:-1]), last=items[-1]).worded(self._language)

    def _number(self, number: float, spec: str) -> str:
        if in_units := _IN_UNITS.get(spec):
            return in_units(number, Units(self._units or ""))
        return f"{number * 1000:+.1f} µm" if spec == "drift" else format(number, spec)
