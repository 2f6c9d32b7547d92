"""Finds English that would reach a user without passing through the catalogues."""

import ast
import re

_SHOWS = re.compile(r"(InputError|RigError|LinkError|warn|print_table|(out|err)\.print|ui\.(label|notify|button)|_bar)")
_WORDS = re.compile(r"[A-Za-z]{2,}[,.:]? [A-Za-z{]|\} [a-z]{2}|^[A-Z][a-z]+(:|$)")


def _strings(node, assigned):
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    elif isinstance(node, ast.JoinedStr):
        yield "".join(part.value if isinstance(part, ast.Constant) else "{}" for part in node.values)
    elif isinstance(node, ast.Name) and node.id in assigned:
        yield from _strings(assigned[node.id], {})
    elif isinstance(node, ast.List | ast.Tuple | ast.IfExp | ast.BinOp):
        for child in ast.iter_child_nodes(node):
            yield from _strings(child, assigned)


def bare_english(path):
    """The line and the words of each plain string that is given to an error or is printed."""
    nodes = [node for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))) if hasattr(node, "lineno")]
    assigned = {}
    for node in sorted(nodes, key=lambda node: node.lineno):
        if isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name):
            assigned[node.targets[0].id] = node.value
        elif isinstance(node, ast.Call) and _SHOWS.fullmatch(ast.unparse(node.func)):
            for argument in node.args[:2]:
                yield from ((node.lineno, words) for words in _strings(argument, assigned) if _WORDS.search(words))
