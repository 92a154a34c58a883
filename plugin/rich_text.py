"""The pieces of the panel's explanations and answers."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape
from pathlib import Path


def table(title: str, header: list[str], rows: list[list[str]]) -> str:
    """A titled table, with its first column at the left; nothing without rows. Cells are rich text."""

    def line(cells: list[str], tag: str) -> str:
        aligned = (f'<{tag} align="{"right" if i else "left"}">{cell}</{tag}>' for i, cell in enumerate(cells))
        return f"<tr>{''.join(aligned)}</tr>" if cells else ""

    if not rows:
        return ""
    body = "".join(line(row, "td") for row in rows)
    return f'<p><b>{title}</b></p><table width="100%">{line(header, "th")}{body}</table>'


def headline(text: str, colour: str | None = None) -> str:
    """A plain title, after a patch of its colour on the map."""
    patch = f'<span style="background:{colour}">&nbsp;&nbsp;&nbsp;&nbsp;</span> ' if colour else ""
    return f"<h3>{patch}{escape(text)}</h3>"


def paragraphs(lines: Iterable[str]) -> str:
    """Plain lines as rich text."""
    return "".join(f"<p>{escape(line)}</p>" for line in lines if line.strip())


def saved_in(path: Path) -> str:
    """The name of a run's file, as a link to its folder."""
    folder = f'href="{path.parent.absolute().as_uri()}" title="{escape(str(path.parent))}"'
    return f"<p><small>Saved in <a {folder}>{escape(path.name)}</a></small></p>"


def small_print(lines: Iterable[str]) -> str:
    """Plain lines that back an answer up."""
    return "".join(f"<p><small>{escape(line)}</small></p>" for line in lines if line.strip())
