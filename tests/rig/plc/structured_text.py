"""Runs a function block of Structured Text, as tree-sitter's grammar parses it, and checks its types strictly.

It knows only what the PLC's program uses. It is no compiler, and says nothing of what a maker's compiler accepts.
"""

import re
import sys
from types import SimpleNamespace

import pytest
import tree_sitter

if sys.platform == "win32":
    pytest.importorskip("tree_sitter_iec61131_3_st", reason="the grammar has no wheel, and needs a C compiler")

import tree_sitter_iec61131_3_st

FAMILIES = {"INT": "integer", "UINT": "integer", "DINT": "integer"}
COMPARISONS = {"=": "==", "<>": "!=", "<": "<", "<=": "<=", ">": ">", ">=": ">="}


class Ton:
    """The standard's on-delay timer. Times are in milliseconds."""

    def __init__(self):
        self.Q, self.ET, self.began = False, 0, None

    def __call__(self, now, IN, PT):
        self.began = None if not IN else now if self.began is None else self.began
        self.ET = min(now - self.began, PT) if IN else 0
        self.Q = IN and self.ET >= PT


class FunctionBlock:
    def __init__(self, source):
        root = tree_sitter.Parser(tree_sitter.Language(tree_sitter_iec61131_3_st.language())).parse(source).root_node
        assert not root.has_error
        (block,) = parts(root)
        self.types, self.inputs, self.initial = {}, set(), {}
        for section in (child for child in parts(block) if child.type.startswith("var_")):
            for name, kind, *value in map(parts, parts(section)):
                self.types[text(name)] = family = FAMILIES.get(text(kind), text(kind))
                self.initial[text(name)] = (
                    self.typed(value[0], family) if value else "Ton()" if family == "TON" else "0"
                )
                self.inputs |= {text(name)} if section.type == "var_input" else set()
        scope = {}
        exec("\n".join(["def cycle(v, now):", *self.statements(parts(block), " ")]), scope)
        self.cycle = scope["cycle"]

    def instance(self):
        return SimpleNamespace(**{name: eval(value) for name, value in self.initial.items()})

    def statements(self, nodes, indent):
        for node in nodes:
            if node.type == "assignment_statement":
                name, value = parts(node)
                assert text(name) not in self.inputs
                yield f"{indent}v.{text(name)} = {self.typed(value, self.types[text(name)])}"
            elif node.type == "invocation_statement":
                timer, arguments = parts(parts(node)[0])
                given = {text(name): value for name, value in map(parts, parts(arguments))}
                start, length = self.typed(given["IN"], "BOOL"), self.typed(given["PT"], "TIME")
                yield f"{indent}v.{text(timer)}(now, {start}, {length})"
            elif node.type in ("if_statement", "elsif_clause", "else_clause"):
                word = {"if": "if", "elsif": "elif", "else": "else"}[node.type.split("_")[0]]
                outer = indent if word == "if" else indent[1:]
                yield f"{outer}{word} {'' if word == 'else' else self.typed(parts(node)[0], 'BOOL')}:"
                yield from self.statements(parts(node), outer + " ")
            else:
                assert node.type == "empty_statement" or not node.type.endswith("statement"), node.type

    def typed(self, node, wanted):
        code, kind = self.expression(node)
        assert kind == wanted, f"{text(node)} is {kind}, not {wanted}"
        return code

    def expression(self, node):
        written, inner = text(node), parts(node)
        match node.type:
            case "identifier":
                return f"v.{written}", self.types[written]
            case "member_access_expression":
                return f"v.{written}", {"Q": "BOOL", "ET": "TIME"}[text(inner[1])]
            case "integer_literal" | "real_literal" | "boolean_literal":
                return written.title(), {"i": "integer", "r": "REAL", "b": "BOOL"}[node.type[0]]
            case "typed_literal":
                return written.replace("WORD#16#", "0x"), "WORD"
            case "time_literal":
                number, unit = re.fullmatch(r"T#(\d+)(m?s)", written).groups()
                return str(int(number) * {"s": 1000, "ms": 1}[unit]), "TIME"
            case "parenthesized_expression":
                return self.expression(inner[0])
            case "unary_expression" if written.startswith("NOT"):
                return f"(not {self.typed(inner[0], 'BOOL')})", "BOOL"
            case "call_expression":
                kind = self.expression(parts(inner[1])[0])[1]
                form = {"MIN": "min({}, {})", "MAX": "max({}, {})", "LIMIT": "min(max({}, {}), {})"}[text(inner[0])]
                return form.format(*(self.typed(argument, kind) for argument in parts(inner[1]))), kind
        (left, kind), operator = self.expression(inner[0]), text(node.child_by_field_name("operator"))
        right = self.typed(inner[1], "integer" if (kind, operator) == ("TIME", "*") else kind)
        if operator in COMPARISONS:
            return f"({left} {COMPARISONS[operator]} {right})", "BOOL"
        assert (operator in ("AND", "OR")) == (kind in ("BOOL", "WORD")), written
        python = {"AND": "&", "OR": "|", "/": "//" if kind == "integer" else "/"}.get(operator, operator)
        return f"({left} {python} {right})", kind


def parts(node):
    return [child for child in node.named_children if child.type != "comment"]


def text(node):
    return node.text.decode()
