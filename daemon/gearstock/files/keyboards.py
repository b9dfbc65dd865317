"""Recognising a keyboard-type gauge's value that the PC's keyboard layout has garbled.

Such a gauge sends the keys of a US keyboard, not characters. On a French PC its 15.576 arrives as &(:(è-.
"""

import re

from gearstock.wording import Message, layouts, refusals

# What the US keys 1 to 0 give, and what the keys for the point and the comma give.
_LAYOUTS = {
    layouts.FRENCH: ("&é\"'(-è_çà", ":;"),
    layouts.BELGIAN: ("&é\"'(§è!çà", ":;"),
    layouts.CZECH: ("+ěščřžýáíé", ".,"),
    layouts.SLOVAK: ("+ľščťžýáíé", ".,"),
    layouts.LITHUANIAN: ("ąčęėįšųū90", ".,"),
    layouts.CYRILLIC: ("1234567890", "юб"),
    layouts.TURKISH: ("1234567890", "çö"),
    layouts.HEBREW: ("1234567890", "ץת"),
    layouts.ARABIC: ("1234567890", "زو"),
    layouts.CHINESE: ("1234567890", "。，"),
}


def layout_problem(text: str) -> Message | None:
    """A sentence for the user, if the text is a decimal number as some other layout gives its keys."""
    text = text.strip()
    names = [name() for name, keys in _LAYOUTS.items() if _is_number_on(text.lower(), *keys)]
    if not names or re.fullmatch(r"[-+]?\s*[0-9]*[.,][0-9]+\s*[a-z]*", text.lower()):
        return None
    return refusals.WRONG_LAYOUT(text=text, layouts=names)


def _is_number_on(text: str, digits: str, marks: str) -> bool:
    digit = f"[{re.escape(digits)}]"
    # The sign's key is garbled too. So is the unit: the key for m gives a comma on a French layout.
    return bool(re.fullmatch(rf"[^a-z0-9]?\s*{digit}+[{marks}]{digit}{{2,}}\s*(?:mm|in|,,|ьь)?", text))
