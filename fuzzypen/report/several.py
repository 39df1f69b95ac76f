"""The results of several files as one output."""

import importlib
import json
from collections.abc import Sequence
from dataclasses import replace

from fuzzypen.report.document.blocks import Block, Heading, Paragraph
from fuzzypen.report.formats import csv
from fuzzypen.report.formats.json import FORMAT, write
from fuzzypen.report.style import Style


def gathered(results: Sequence[tuple[str, str, str]], form: str, style: Style) -> str:
    """One document, JSON list or CSV of several results.

    Each result is a file's name, its rendered fragment and its error; one of the last two is empty.
    """
    if form == "json":
        objects = [
            {"file": name}
            | (json.loads(content) if content else {"format": FORMAT, "error": error})
            for name, content, error in results
        ]
        return write(objects, style)
    if form == "csv":
        return "\n".join(
            csv.lines([[name]]) + (content or csv.lines([["error"], [error]]))
            for name, content, error in results
        )
    writer = importlib.import_module(f"fuzzypen.report.formats.{form}")
    sections = []
    for name, content, error in results:
        blocks: list[Block] = [Heading(name, 0), *[Paragraph(error, "No result.")] * bool(error)]
        sections += [writer.write(blocks, replace(style, fragment=True)), content]
    body = "\n\n".join(filter(None, sections))
    whole = form in ("latex", "html") and not style.fragment
    return writer.standalone(body, style) if whole else body
