"""Small repairs and additions to the pages that the theme and the other extensions write."""

import re
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from .takeaway import ZIP

COLUMNS = 82

# Each of these hides something from a screen reader.
REPAIRS = {
    '<summary aria-label="Toggle hidden content">': "<summary>",
    'role="doc-biblioentry"': 'role="listitem"',
}


def drop_thebe_settings(doctree: nodes.document) -> None:
    for raw in list(doctree.findall(nodes.raw)):
        if re.search("x-thebe-config|kernelName", raw.astext()):
            raw.parent.remove(raw)


def mark_long_lines(app: Sphinx, doctree: nodes.document) -> None:
    """Let book.css shrink a listing that would not fit the page's column."""
    for listing in doctree.findall(nodes.literal_block):
        if any(len(line) > COLUMNS for line in listing.astext().splitlines()):
            listing["classes"].append("long-lines")


def adjust(app: Sphinx, page: str, template: str, context: dict[str, Any], _: object) -> None:
    # Jupyter Book adds Thebe's scripts even when it is off, and they throw on every page.
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes}".lower()
    ]
    if "body" in context:
        for faulty, sound in REPAIRS.items():
            context["body"] = context["body"].replace(faulty, sound)
    button = {"type": "link", "icon": "fas fa-download", "tooltip": "Download all the notebooks"}
    context["header_buttons"].append({**button, "url": context["pathto"](ZIP, 1)})
