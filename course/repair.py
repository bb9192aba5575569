"""Fit a student's cells back into the handout, whatever was deleted, copied, retyped or moved."""

import re
from dataclasses import dataclass

from nbformat import NotebookNode, v4
from nbgrader.utils import compute_checksum

from course import definitions
from course.release import handout
from course.source import Assignment, Cell


@dataclass
class _Piece:
    """One of the student's cells."""

    node: NotebookNode
    position: int
    id: str | None  # the handout's cell that it came from
    edited: bool
    used: bool = False


def repair(assignment: Assignment, submitted: NotebookNode) -> tuple[NotebookNode, list[str]]:
    """The handout with the student's answers and extra cells in it, and what had to be mended."""
    notebook = handout(assignment)
    blanks = {node.id: node for node in notebook.cells}
    order = {name: i for i, name in enumerate(blanks)}
    cells = [cell for cell in assignment.cells if cell.id in blanks]
    pieces = [_identify(node, i, blanks) for i, node in enumerate(submitted.cells)]
    pieces = [piece for piece in pieces if piece.id or piece.node.source.strip()]
    # The first cell to carry an id marks that place in the handout; later ones are copies.
    anchors = list({p.id: p for p in reversed(pieces) if p.id}.values())[::-1]
    anchors.sort(key=lambda piece: piece.position)
    places = [(piece.position, order[piece.id]) for piece in anchors if piece.id]

    problems = []
    if [place for _, place in places] != sorted(place for _, place in places):
        problems.append("cells were reordered; graded in the handout's order")
    for cell in cells:
        own = [piece for piece in pieces if piece.id == cell.id]
        if len(own) > 1:
            problems.append(f"cell {cell.id} was copied")
        if any(piece.node.cell_type != cell.cell_type for piece in own):
            problems.append(f"cell {cell.id} had its type changed; changed back")
        if cell.kind not in ("answer", "written"):
            if not own:
                problems.append(f"cell {cell.id} was deleted; restored")
            elif all(piece.edited for piece in own):
                problems.append(f"cell {cell.id} was edited; restored")
            continue
        if cell.kind == "answer":
            found = _find_code(cell, blanks[cell.id].source, pieces, cells, places, order[cell.id])
        else:
            found = _find_prose(cell, pieces, places, order[cell.id])
        for piece in found:
            piece.used = True
        if found:
            texts = [piece.node.source for piece in found]
            blanks[cell.id].source = (
                _code(found[0]) if cell.kind == "answer" else "\n\n".join(texts)
            )
            if found[0].id != cell.id:
                problems.append(f"answer {cell.id} was retyped in another cell; used that")
        elif not own:
            problems.append(f"answer {cell.id} was deleted, and no other cell holds it")

    placed = [(float(i), node) for i, node in enumerate(notebook.cells)]
    for piece in pieces:
        if piece.edited and not piece.used:
            placed.append((_place(piece, places, cells), _extra(piece)))
    notebook.cells = [node for _, node in sorted(placed, key=lambda pair: pair[0])]
    return notebook, problems


def is_blank(node: NotebookNode) -> bool:
    """Whether an answer cell of a repaired notebook still holds the handout's placeholder."""
    return bool(node.metadata.nbgrader.checksum == compute_checksum(node))


def _squeeze(text: str) -> str:
    return "".join(text.split())


def _identify(node: NotebookNode, position: int, blanks: dict[str, NotebookNode]) -> _Piece:
    tags = node.metadata.get("nbgrader", {})
    twins = [
        name for name, blank in blanks.items() if _squeeze(blank.source) == _squeeze(node.source)
    ]
    labels = [tags.get("grade_id"), node.get("id"), *(twins if len(twins) == 1 else [])]
    name = next((label for label in labels if label in blanks), None)
    # Its own checksum vouches for a cell from before the instructor corrected the handout.
    intact = "grade_id" in tags and tags.get("checksum") == compute_checksum(node)
    return _Piece(node, position, name, bool(node.source.strip()) and not twins and not intact)


def _code(piece: _Piece) -> str:
    fenced = re.fullmatch(r"\s*```\w*\n(.*?)```\s*", piece.node.source, re.DOTALL)
    return fenced[1] if fenced else piece.node.source


def _neighbours(piece: _Piece, places: list[tuple[int, int]]) -> tuple[int, float]:
    """Where the nearest cells before (or at) and after `piece` stand in the handout."""
    before = [place for position, place in places if position <= piece.position]
    after = [place for position, place in places if position > piece.position]
    return before[-1] if before else -1, after[0] if after else float("inf")


def _find_code(
    cell: Cell,
    stub: str,
    pieces: list[_Piece],
    cells: list[Cell],
    places: list[tuple[int, int]],
    place: int,
) -> list[_Piece]:
    free = [piece for piece in pieces if piece.edited and not piece.used]
    own = [piece for piece in free if piece.id == cell.id]
    wanted = definitions.functions(stub) or definitions.defined(cell.source)

    def answers(piece: _Piece) -> bool:
        return bool(wanted & definitions.defined(_code(piece)))

    # Another question's only answer cell stays with that question.
    taken = [c.id for c in cells if c.kind == "answer" and sum(p.id == c.id for p in pieces) == 1]
    found = (
        [piece for piece in own if answers(piece)]
        or own
        or [piece for piece in free if piece.id not in taken and answers(piece)]
    )
    # The student's own run of the check saw the last version above it.
    above = [piece for piece in found if _neighbours(piece, places)[0] <= place]
    return above[-1:] or found[-1:]


def _find_prose(
    cell: Cell, pieces: list[_Piece], places: list[tuple[int, int]], place: int
) -> list[_Piece]:
    free = [piece for piece in pieces if piece.edited and not piece.used]
    anchored = {position for position, _ in places}

    def is_here(piece: _Piece) -> bool:
        before, after = _neighbours(piece, places)
        return piece.position not in anchored and before in (place - 1, place) and after >= place

    def is_prose(piece: _Piece) -> bool:
        return piece.node.cell_type != "code" or not definitions.statements(piece.node.source)

    own = [piece for piece in free if piece.id == cell.id]
    return own or [piece for piece in free if is_here(piece) and is_prose(piece)]


def _place(piece: _Piece, places: list[tuple[int, int]], cells: list[Cell]) -> float:
    """Put an extra cell as early as its neighbours allow, since an answer may need it."""
    before, after = _neighbours(piece, places)
    if (piece.position, before) in places and cells[before].kind == "given":
        return before - 0.25  # the student's added imports run, and then the original has its say
    if after < before and cells[int(after)].kind == "answer":
        return after - 0.5
    return before + 0.5


def _extra(piece: _Piece) -> NotebookNode:
    new = v4.new_code_cell if piece.node.cell_type == "code" else v4.new_markdown_cell
    return new(piece.node.source, id=f"Extra-{piece.position + 1}")
