"""Paragraphs, tables and figures as HTML. All text is escaped here."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable
from html import escape

from matplotlib import rc_context
from matplotlib.figure import Figure

from ....core.studies.conclusions import Conclusion
from ..tables import TextTable

_SHORT_COLUMNS = 4


def paragraphs(texts: Iterable[str]) -> str:
    return "".join(f"<p>{escape(text)}</p>\n" for text in texts)


def conclusions(found: Iterable[Conclusion]) -> str:
    """Each paragraph behind its topic. A grave one stands out."""
    items = "".join(
        f'<p class="{"grave" * grave}"><strong>{escape(topic)}.</strong> {escape(text)}</p>\n'
        for topic, text, grave in found
    )
    return f'<div class="conclusion">{items}</div>\n'


def subheading(text: str) -> str:
    return f"<h3>{escape(text)}</h3>\n"


def table(source: TextTable, spots: int = 0) -> str:
    """A table without its title. The first `spots` rows lead to the map, by a button on their number."""
    kinds = [' class="number"' if number else "" for _, _, number in source.headings]
    head = "".join(f'<th scope="col"{kind}>{escape(name)}</th>' for (name, _, _), kind in zip(source.headings, kinds))
    rows = []
    for index, row in enumerate(source.rows):
        texts = [escape(str(text)) for text in row]
        if index < spots:
            texts[0] = f'<button class="spot" aria-label="Show hot spot {texts[0]} on the map">{texts[0]}</button>'
        cells = "".join(f"<td{kind}>{text}</td>" for text, kind in zip(texts, kinds))
        rows.append(f"<tr{' data-spot' * (index < spots)}>{cells}</tr>\n")
    short = ' class="short"' if len(kinds) <= _SHORT_COLUMNS and kinds[-1] else ""
    return (
        f'<div class="wide"><table{short} aria-label="{escape(source.title)}">'
        f"<thead><tr>{head}</tr></thead>\n<tbody>{''.join(rows)}</tbody></table></div>\n"
    )


def figure(picture: Figure, caption: str) -> str:
    """Inline SVG, whose words stay text. matplotlib escapes them, so a `<` always starts one of its own tags."""
    buffer = io.StringIO()
    with rc_context({"svg.fonttype": "none"}):
        no_credits = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        picture.savefig(buffer, format="svg", transparent=True, metadata=no_credits)
    svg = buffer.getvalue()
    svg = re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :])  # every figure would have the same ids
    return f'<figure><div class="wide">{svg}</div><figcaption>{escape(caption)}</figcaption></figure>\n'
