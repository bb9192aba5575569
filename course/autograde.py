"""Grade one notebook: repair it, run it, and award each check's marks."""

from dataclasses import dataclass

from nbformat import NotebookNode, v4

from course import definitions
from course.kernel import Kernel, Limits, Run
from course.repair import is_blank, repair
from course.source import Assignment, Cell

# Hidden code runs in a copy of the student's names, so it leaves none of its own behind.
_PRIVATELY = """\
__import__("builtins").exec('''
import linecache
linecache.cache[name] = (len(code), None, code.splitlines(True), name)
exec(compile(code, name, "exec"), dict(student))
''', {{"code": {code!r}, "name": "hidden checks", "student": __import__("builtins").globals()}})"""


@dataclass
class Graded:
    """`marks` has every check and written answer: None for one that awaits a marker.

    `notebook` holds only what the student may see; `hidden` has the hidden checks' output.
    """

    marks: dict[str, float | None]
    problems: list[str]
    notebook: NotebookNode
    hidden: dict[str, list[NotebookNode]]


class _Session:
    """A kernel that comes back, with the state it had, after a cell has brought it down."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._kernel: Kernel | None = None
        self._history: list[str] = []

    def run(self, code: str, remember: bool = True) -> Run:
        run = self._revive().run(code)
        if remember and not run.incident:
            self._history.append(code)
        elif remember:
            rest = definitions.salvage(code)
            if rest and not self._revive().run(rest).incident:
                self._history.append(rest)
        return run

    def close(self) -> None:
        if self._kernel:
            self._kernel.close()

    def _revive(self) -> Kernel:
        while self._kernel is None or not self._kernel.alive:
            self._kernel = Kernel(self._limits)
            for code in self._history:
                self._kernel.run(code)
                if not self._kernel.alive:
                    self._history.remove(code)
                    break
        return self._kernel


def autograde(
    assignment: Assignment, submitted: NotebookNode, limits: Limits | None = None
) -> Graded:
    """A check earns all its marks if it runs to its end, hidden part included, and else none."""
    notebook, problems = repair(assignment, submitted)
    graded = Graded({}, problems, notebook, {})
    cells = {cell.id: cell for cell in assignment.cells}
    session = _Session(limits or Limits())
    try:
        for node in notebook.cells:
            cell = cells.get(node.id)
            if cell and cell.kind == "written":
                graded.marks[cell.id] = 0.0 if is_blank(node) else None
            elif node.cell_type == "code":
                run = session.run(node.source)
                node.outputs = run.outputs
                _note(graded, node, run)
                if cell and cell.kind == "check":
                    verdict = "passed" if run.ok else "failed"
                    if run.ok and cell.secret:
                        run = session.run(_hidden_code(assignment, cell), remember=False)
                        graded.hidden[cell.id] = run.outputs
                        _note(graded, node, run)
                        verdict = "passed" if run.ok else "failed hidden"
                    node.metadata["verdict"] = verdict
                    graded.marks[cell.id] = cell.points if run.ok else 0.0
    finally:
        session.close()
    graded.problems = list(dict.fromkeys(graded.problems))
    return graded


def _hidden_code(assignment: Assignment, check: Cell) -> str:
    above = assignment.cells[: assignment.cells.index(check)]
    helpers = [cell.source for cell in above if cell.kind == "hidden"]
    return _PRIVATELY.format(code="\n".join([*helpers, check.secret]))


def _note(graded: Graded, node: NotebookNode, run: Run) -> None:
    number = node.id.removeprefix("Extra-")
    name = f"cell {node.id}" if number == node.id else f"the student's own cell (number {number})"
    for event in filter(None, [run.incident, "flooded the output" if run.flooded else ""]):
        graded.problems.append(f"{name} {event}")
        note = v4.new_output("stream", name="stderr", text=f"Grader: this cell {event}.\n")
        node.outputs = [*node.outputs, note]
