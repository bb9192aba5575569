"""Faults in a chapter's source that building it would not show."""

import re
import symtable
from pathlib import Path

import pytest

BOOK = Path(__file__).parents[1] / "book"
PAGES = sorted(BOOK.glob("*/*.md"))
CHAPTERS = [page for page in PAGES if page.parent.name != "appendix"]


def globals_read(table):
    own = {symbol.get_name() for symbol in table.get_symbols() if symbol.is_global()}
    return own.union(*map(globals_read, table.get_children()))


def rebound_under_a_control(cells):
    """The names that a control's drawing reads, and a later cell assigns."""
    tables = [symtable.symtable(cell, "cell", "exec") for cell in cells]
    functions, found = {}, set()
    for k, (cell, table) in enumerate(zip(cells, tables, strict=True)):
        functions |= {child.get_name(): globals_read(child) for child in table.get_children()}
        read, waiting = set(), re.findall(r"explore\(\s*(\w+)", cell)
        while waiting:
            new = functions.get(waiting.pop(), set()) - read
            read |= new
            waiting += new
        for later in tables[k + 1 :]:
            found |= read & {s.get_name() for s in later.get_symbols() if s.is_assigned()}
    return found


def test_the_search_for_rebound_names_finds_one():
    cells = ["def f(): return V", "def draw(a): return f()\nexplore(draw, a=[1, 2])", "V = a = 1"]
    assert rebound_under_a_control(cells) == {"V"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_controls_still_draw_the_same_after_run_all(page):
    pattern = r"```\{code-cell\} ipython3\n(:tags[^\n]*\n)?(.*?)\n```"
    cells = re.findall(pattern, page.read_text(encoding="utf-8"), re.S)
    assert not rebound_under_a_control([code for tags, code in cells if "remove-cell" not in tags])


@pytest.mark.parametrize("page", CHAPTERS, ids=lambda page: page.stem)
def test_a_chapter_has_a_control_and_three_solved_exercises(page):
    text = page.read_text(encoding="utf-8")
    exercises = re.findall(r"\{exercise\} (?:Pen|Keyboard): .*\n:label: (\S+)", text)
    assert "explore(" in text and len(exercises) >= 3
    assert exercises == re.findall(r"\{solution(?:-start)?\} (\S+)", text)
