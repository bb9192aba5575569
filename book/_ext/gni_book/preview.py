"""A build of a few pages alone, in which references to the rest of the book cannot resolve."""

import logging
import re
from pathlib import Path

from sphinx.application import Sphinx

from . import execute

ELSEWHERE = re.compile(
    r"undefined label|unknown document|term not in glossary|label '.*' not found"
    r"|equation not found|reference target not found|Glue reference .* not found"
    r"|Unknown source document|local id not found",
    re.IGNORECASE,
)


def tolerate(app: Sphinx) -> None:
    """Mention a reference to another page without counting it as a warning."""
    seen = set()

    def keep(record: logging.LogRecord) -> bool:
        message = logging.LogRecord.getMessage(record)
        if record.levelno < logging.WARNING or not ELSEWHERE.search(message):
            return True
        if message not in seen:
            seen.add(message)
            print(f"  (not in this preview) {message}")
        return False

    for handler in logging.getLogger("sphinx").handlers:
        handler.filters.insert(0, keep)


def add_bibliography(app: Sphinx, docname: str, source: list[str]) -> None:
    """Let citations resolve, so that a misspelt key is still a warning."""
    if docname == app.config.root_doc and "{bibliography}" not in source[0]:
        source[0] += "\n\n```{bibliography}\n```\n"


def report(page: Path) -> None:
    """Print what the page costs to run."""
    notebook = execute.parse(page.read_text(encoding="utf-8"))
    if not (cells := execute.code_cells(notebook)):
        return
    stored, drawing = execute.load(notebook), 0.0
    for (line, _), outputs in zip(cells, stored.outputs, strict=True):
        for output in outputs:
            control = output.get("data", {}).get(execute.FRAMES_MIME)
            if control and control.frames:
                drawing += control.total
                count = len(control.frames)
                print(
                    f"Control at line {line}: {count} frames, {control.seconds / count:.2f} s each"
                )
    print(
        f"{page.name}: {stored.cpu:.1f} s of CPU in the build, "
        f"{stored.cpu - drawing:.1f} s as a notebook (without the frames)"
    )
