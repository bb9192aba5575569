"""The PDF: reshape the book's tree for print, and run TeX on it."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib
from docutils import nodes
from matplotlib.font_manager import get_font
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx_exercise.nodes import solution_node
from sphinx_proof.nodes import proof_node

from . import boxes
from .outputs import is_cell

NAME = "gni_lite"
DEBIAN = (
    "latexmk texlive-xetex texlive-latex-extra texlive-fonts-recommended "
    "fonts-freefont-otf tex-gyre lmodern"
)
LINE_LENGTH = 80  # characters
NEEDED = ["FreeSerif.otf", "fontspec.sty", "fncychap.sty", "tabulary.sty", "framed.sty"]


def reshape(app: Sphinx, doctree: nodes.document) -> None:
    for node in list(doctree.findall(boxes.is_playground)):
        node.parent.remove(node)
    for cell in list(doctree.findall(is_cell)):
        _cell(cell)
    for table in doctree.findall(nodes.table):
        _table(table)
    for link in list(doctree.findall(addnodes.number_reference)):
        target = {key: link[key] for key in ("refid", "refuri") if key in link}
        link.replace_self(nodes.reference("", link.astext(), internal=True, **target))
    for page in [*doctree.findall(addnodes.start_of_file), doctree]:
        for box in reversed(list(page.findall(nodes.Admonition))):
            if type(box).__module__.startswith(("sphinx_proof", "sphinx_exercise")):
                _box(app, page["docname"], box)
    _parts(app, doctree.next_node(nodes.section))


def _raw(latex: str) -> nodes.raw:
    return nodes.raw("", latex, format="latex")


def _cell(cell: nodes.Element) -> None:
    """Drop the folded plotting code, centre each figure, and say how its controls are set."""
    if "hide-input" in cell["cell_metadata"].get("tags", []):
        del cell[0]
    for image in list(cell.findall(nodes.image)):
        figure = image["figure"]
        image["width"] = f"{min(100, round(figure.get('width', 640) / 8))}%"
        parts = [_raw(r"\par\medskip\begin{center}"), image.deepcopy()]
        if controls := figure.get("controls"):
            setting = "; ".join(f"{c['label']}: {c['texts'][c['start']]}" for c in controls)
            note = f"Interactive online and in the notebook. Shown with {setting}."
            parts += [_raw(r"\par\nopagebreak\small"), nodes.inline("", note)]
        image.replace_self([*parts, _raw(r"\end{center}")])


def _table(table: nodes.table) -> None:
    """Share the page among the columns of a wide table, and let it run over pages."""
    rows = [[entry.astext() for entry in row.children] for row in table.findall(nodes.row)]
    lengths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    if sum(lengths) > LINE_LENGTH:
        table["classes"] += ["longtable", "colwidths-given"]
        for spec, length in zip(table.findall(nodes.colspec), lengths, strict=True):
            spec["colwidth"] = round(10 * (length + 4) ** 0.6)  # long entries can wrap
    for paragraph in list(table.findall(nodes.paragraph)):
        if not paragraph.children:
            paragraph.parent.remove(paragraph)


def _box(app: Sphinx, docname: str, box: nodes.Element) -> None:
    """Statements keep a frame. Proofs and solutions run as text, which can cross pages."""
    heading, body = boxes.unpack(app.env, docname, box)
    parts: list[nodes.Node] = [nodes.target(ids=box["ids"])]
    if isinstance(box, proof_node):
        parts += [*body, _raw(r"\medskip")]
    elif isinstance(box, solution_node):
        title = nodes.paragraph("", "", nodes.strong("", "Solution."))
        parts += [_raw(r"\needspace{4\baselineskip}"), title, *body]
    else:
        framed = nodes.admonition("", nodes.title("", "", *heading), *body)
        parts += [_raw(r"\needspace{6\baselineskip}"), framed]  # or its title may be left behind
    box.parent.replace(box, parts)


def _parts(app: Sphinx, book: nodes.Element) -> None:
    """Make the welcome page an unnumbered chapter, and each group of the contents a part."""
    groups = [node for node in book.children if "toctree-wrapper" in node["classes"]]
    welcome = nodes.section("", *(node for node in book.children if node not in groups))
    book.clear()
    book += [welcome[0].deepcopy(), _raw(r"\setcounter{secnumdepth}{-2}"), welcome]
    book += _raw(r"\setcounter{secnumdepth}{1}")
    for group, part in zip(groups, app.config.external_site_map.root.subtrees, strict=True):
        start = "" if part.numbered else r"\appendix"
        book += [_raw(rf"{start}\part{{{part.caption}}}"), group]


def require_tex() -> None:
    missing = [tool for tool in ("xelatex", "latexmk", "kpsewhich") if not shutil.which(tool)]
    if not missing:
        found = subprocess.run(["kpsewhich", *NEEDED], capture_output=True).stdout
        missing = [name for name in NEEDED if name.encode() not in found]
    if missing:
        sys.exit(
            f"The PDF needs TeX, and these are missing: {', '.join(missing)}.\n"
            f"On Debian or Ubuntu: sudo apt-get install {DEBIAN}\n"
            "Elsewhere, install TeX Live or MacTeX in full."
        )


def _supply_code_font(folder: Path) -> None:
    """Copy the code font in, and have the text font stand in for each character that it lacks."""
    used = {c for c in (folder / f"{NAME}.tex").read_text(encoding="utf-8") if not c.isascii()}
    lacking = set()
    for font in Path(matplotlib.get_data_path(), "fonts", "ttf").glob("DejaVuSansMono*.ttf"):
        shutil.copy(font, folder)
        lacking |= used - set(map(chr, get_font(font).get_charmap()))
    lines = [rf"\newunicodechar{{{c}}}{{\textrm{{{c}}}}}" for c in sorted(lacking)]
    (folder / "fallbacks.tex").write_text("\n".join(lines), encoding="utf-8")


def typeset(folder: Path) -> Path:
    """Run TeX in a folder that Sphinx has written. A character that no font has is an error."""
    _supply_code_font(folder)
    command = ["latexmk", "-pdf", "-interaction=nonstopmode", "-halt-on-error", f"{NAME}.tex"]
    status = subprocess.run(command, cwd=folder, capture_output=True).returncode
    log = folder / f"{NAME}.log"
    text = log.read_text(encoding="utf-8", errors="replace")
    pattern = (
        r"^! .*(?:\n.*){6}" if status else r"^Missing character.*|^LaTeX Warning: .*undefined.*"
    )
    faults = dict.fromkeys(re.findall(pattern, text, re.MULTILINE))
    if status or faults:
        sys.exit("\n".join([*faults, f"TeX failed: see {log}"]))
    return folder / f"{NAME}.pdf"
