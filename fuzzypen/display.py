"""The one door from results up to the renderers, opened only when something is shown."""

from __future__ import annotations


def render(thing: object, form: str, **style: object) -> str:
    """`thing` as text, json, latex, markdown, html or csv."""
    from fuzzypen.report.forms import render as draw

    return draw(thing, form, **style)
