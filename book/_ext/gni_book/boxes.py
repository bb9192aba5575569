"""Theorems, proofs, exercises and notes, as the notebooks and the PDF need to see them."""

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx_exercise.nodes import exercise_enumerable_node
from sphinx_proof.nodes import proof_node


def number(env: BuildEnvironment, docname: str, counter: str, node: nodes.Element) -> str:
    """The number that the web page gives this node, such as "6.1", or "" if it has none."""
    numbers = env.toc_fignumbers.get(docname, {}).get(counter, {})
    return next((".".join(map(str, numbers[i])) for i in node["ids"] if i in numbers), "")


def unpack(
    env: BuildEnvironment, docname: str, box: nodes.Element
) -> tuple[list[nodes.Node], list[nodes.Node]]:
    """A box's full heading, such as "Theorem 6.1 (Rate)", and its contents."""
    heading: list[nodes.Node] = []
    body: list[nodes.Node] = []
    for child in box.children:
        if isinstance(child, nodes.title):
            heading += child.children
        elif isinstance(child, nodes.section) or isinstance(box, proof_node):
            body.extend(child.children)  # the extensions' own wrappers
        else:
            body.append(child)
    name = ""
    if "realtype" in box:
        name = f"{box['realtype'].title()} {number(env, docname, box['countertype'], box)}"
    elif isinstance(box, exercise_enumerable_node):
        if not box[0].astext().startswith("Exercise"):  # for LaTeX it is there already
            name = f"Exercise {number(env, docname, 'exercise', box)}"
    elif type(box).__module__ == nodes.__name__ and not heading:
        name = box.tagname.title()
    return ([nodes.Text(name.strip()), *heading] if name else heading), body


def mark_proofs(app: Sphinx, doctree: nodes.document) -> None:
    """Set each proof's first word in bold, and close it with a mark."""
    for proof in doctree.findall(proof_node):
        body = proof[0]
        first = body.next_node(nodes.Text)
        rest = nodes.Text(first.astext().removeprefix("Proof."))
        first.parent.replace(first, [nodes.strong("", "Proof."), rest])
        if not isinstance(body[-1], nodes.paragraph):
            body += nodes.paragraph()
        body[-1] += nodes.inline("", "\N{NO-BREAK SPACE}∎", classes=["end-of-proof"])


def is_playground(node: nodes.Node) -> bool:
    return isinstance(node, nodes.Element) and "playground" in node["classes"]
