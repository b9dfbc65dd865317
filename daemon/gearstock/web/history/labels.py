"""Labels that hold a line break or another control character, which no page shows and no field can hold."""

import re

from markupsafe import Markup, escape

LONG_LABEL = 60
CODE = r"x([01][0-9a-f]|7f|5c)"
UNSHOWN = re.compile(rf"[\x00-\x1f\x7f]|\\(?={CODE})")


def spelt_out(label: str) -> str:
    r"""A line break becomes \x0a, as in a raw frame. A backslash is spelt out only where it would mislead."""
    return UNSHOWN.sub(lambda found: f"\\x{ord(found[0]):02x}", label)


def label_markup(label: str | None, absent: str = "–") -> Markup:
    """A page has hundreds of these, which is too many for a template's macro."""
    if not label:
        return Markup(f'<span class="muted">{escape(absent)}</span>')
    kind = "label long" if len(label) > LONG_LABEL else "label"
    return Markup(f'<bdi class="{kind}">{escape(spelt_out(label))}</bdi>')


def as_stored(typed: str) -> str:
    return re.sub(rf"\\{CODE}", lambda found: chr(int(found[1], 16)), typed)
