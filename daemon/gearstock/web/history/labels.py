"""Labels that hold a line break or another control character, which no page shows and no field can hold."""

import re

from markupsafe import Markup, escape

LONG_LABEL = 60
CODE = r"(x(?:[0189][0-9a-f]|7f|5c)|u202[a-e]|u206[6-9])"
# The controls of ASCII and Latin-1, and those that turn the direction of writing round.
UNSHOWN = re.compile(rf"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]|\\(?={CODE})")


def spelt_out(label: str) -> str:
    r"""A line break becomes \x0a, as in a raw frame. A backslash is spelt out only where it would mislead."""
    return UNSHOWN.sub(lambda found: _code(ord(found[0])), label)


def _code(number: int) -> str:
    return f"\\x{number:02x}" if number < 0x100 else f"\\u{number:04x}"


def label_markup(label: str | None, absent: str = "–") -> Markup:
    """A page has hundreds of these, which is too many for a template's macro."""
    if not label:
        return Markup(f'<span class="muted">{escape(absent)}</span>')
    kind = "label long" if len(label) > LONG_LABEL else "label"
    return Markup(f'<bdi class="{kind}">{escape(spelt_out(label))}</bdi>')


def as_stored(typed: str) -> str:
    return re.sub(rf"\\{CODE}", lambda found: chr(int(found[1][1:], 16)), typed)
