"""A line from the keyboard, a barcode scanner or a keyboard-type gauge cable."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

from gearstock.files import InputError
from gearstock.files.keyboards import layout_problem
from gearstock.files.numbers import LENGTH_UNIT
from gearstock.wording import refusals

EntryKind = Literal[
    "value",
    "serial",
    "part",
    "operation",
    "batch",
    "operator",
    "capture",
    "ground",
    "finish",
    "undo",
    "master",
    "corrected",
    "dressed",
    "aside",
    "same",
    "next",
    "missed",
]

PREFIXES: dict[str, EntryKind] = {
    "S": "serial",
    "P": "part",
    "B": "batch",
    "O": "operator",
    "OP": "operation",
}
_COMMAND_KINDS: tuple[EntryKind, ...] = (
    *("capture", "ground", "finish", "undo", "master"),
    *("corrected", "dressed", "aside", "same", "next", "missed"),
)
COMMANDS: dict[str, EntryKind] = {f"*{kind.upper()}": kind for kind in _COMMAND_KINDS}
DECIMAL = re.compile(r"[-+−]?\s*[0-9]*[.,][0-9]+")
_WITH_UNIT = re.compile(rf"(?:{DECIMAL.pattern}|[-+−]?\s*[0-9]+)\s*{LENGTH_UNIT}")
# A value whose sign the layout has garbled (ß is the minus key on a German one), or two that ran together.
_SPOILT_VALUE = re.compile(rf"(?:[^A-Za-z0-9]|{DECIMAL.pattern}[0-9]{{2}}\s*){DECIMAL.pattern}[0-9]")
_MARKS, _STRAY = re.compile("[.,;: ]+"), re.compile("[^0-9.]")
_GAUGE_VALUE = re.compile(r"-?[0-9]{0,4}\.[0-9]{2,6}")


@dataclass(frozen=True, slots=True)
class Entry:
    kind: EntryKind
    text: str = ""


def values_near(text: str) -> list[str]:
    """The numbers that a hand may have meant, with a wrong or doubled mark, or up to two stray keys."""
    plain = unicodedata.normalize("NFKC", text).lower().replace("o", "0").replace("l", "1")
    sign, plain = ("-", plain[1:]) if plain.startswith("-") else ("", plain)
    whole, *decimals = _MARKS.split(re.sub(f"{LENGTH_UNIT}$", "", plain))
    number = f"{whole}.{''.join(decimals)}"
    if len(_STRAY.findall(number)) > 2 or not re.search("[0-9]", whole):
        return []
    # A stray key came on top of the digits, or in place of one. Then 5 is the nearest guess.
    guesses = (sign + _STRAY.sub(digit, number) for digit in ("", "5"))
    return [guess for guess in guesses if decimals and _GAUGE_VALUE.fullmatch(guess)]


def read_entry(line: str) -> Entry:
    """A number with a decimal mark or a unit is a gauge's value, and any other bare text is a serial."""
    line = line.strip()
    command, _, argument = line.partition(" ")
    if command.upper() in COMMANDS:
        return Entry(COMMANDS[command.upper()], argument.strip())
    if not line or line.startswith("*"):
        raise InputError(refusals.NO_COMMAND(text=line, commands=list(COMMANDS)))
    prefix, colon, rest = line.partition(":")
    if colon and prefix.upper() in PREFIXES:
        return Entry(PREFIXES[prefix.upper()], rest.strip())
    if DECIMAL.fullmatch(line) or _WITH_UNIT.fullmatch(line):
        return Entry("value", line)
    if problem := layout_problem(line):
        raise InputError(problem)
    if _SPOILT_VALUE.fullmatch(line):
        raise InputError(refusals.GARBLED(text=line))
    return Entry("serial", line)
