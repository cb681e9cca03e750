"""Sprig, as examples/sprig has it: `sprig.py run FILE` or `sprig.py print FILE`."""
import operator
import re
import sys
from typing import Any, Callable, NoReturn

Node = tuple[Any, ...]
Place = tuple[int, int]
KEYWORDS = {"let", "print", "return", "if", "else", "while", "fun"}
LEVELS = {"==": 0, "<": 0, "+": 1, "-": 1, "*": 2, "/": 2, "%": 2}
OPERATIONS: dict[str, Callable[[int, int], int]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.floordiv, "%": operator.mod,
    "<": operator.lt, "==": operator.eq,
}


class Wrong(Exception):
    pass


class Parser:
    def __init__(self, text: str) -> None:
        self.tokens: list[tuple[str, Place]] = []
        for line, row in enumerate(text.split("\n"), 1):
            found = re.finditer(r'//.*|\d+|\w+|"[^"]*"|==|\S', row)
            self.tokens += [(it[0], (line, it.start() + 1)) for it in found if not it[0].startswith("//")]
        self.tokens += [("", (line, len(row) + 1))] * 2
        self.at = 0

    def peek(self, ahead: int = 0) -> str:
        return self.tokens[self.at + ahead][0]

    def advance(self) -> tuple[str, Place]:
        self.at += 1
        return self.tokens[self.at - 1]

    def accept(self, token: str) -> bool:
        return self.peek() == token and bool(self.advance())

    def refuse(self, wanted: str) -> NoReturn:
        raise Wrong(self.tokens[self.at][1], f"found `{self.peek()}`, but expected {wanted}")

    def expect(self, token: str, result: Any = None) -> Any:
        return result if self.accept(token) else self.refuse(f'"{token}"')

    def name(self) -> str:
        return self.advance()[0] if self.peek().isidentifier() and self.peek() not in KEYWORDS else self.refuse("name")

    def statements(self, closer: str) -> list[Node]:
        body = []
        while not self.accept(closer):
            body.append(self.statement())
        return body

    def separated(self, element: Callable[[], Any]) -> list[Any]:
        elements = [] if self.peek() == ")" else [element()]
        while self.accept(","):
            elements.append(element())
        return self.expect(")", elements)

    def statement(self) -> Node:
        if self.accept("{"):
            return ("block", self.statements("}"))
        if self.peek() in ("if", "while"):
            word = self.expect("(", self.advance()[0])
            test = self.expect(")", self.expression())
            return (word, test, self.statement(), self.statement() if word == "if" and self.accept("else") else None)
        if self.accept("let"):
            return self.expect(";", ("let", self.expect("=", self.name()), self.expression()))
        if self.peek(1) == "=":
            return self.expect(";", ("set", self.tokens[self.at][1], self.expect("=", self.name()), self.expression()))
        word = self.advance()[0] if self.peek() in ("print", "return") else "do"
        return self.expect(";", (word, self.expression()))

    def expression(self, level: int = 0) -> Node:
        left = self.atom() if level == 3 else self.expression(level + 1)
        while LEVELS.get(self.peek()) == level:
            op, place = self.advance()
            left = constant(("op", place, op, left, self.expression(level + 1)))
            if level == 0:
                break
        return left

    def atom(self) -> Node:
        token, place = self.tokens[self.at]
        if self.accept("("):
            node = self.expect(")", self.expression())
        elif self.accept("fun"):
            self.expect("(")
            node = ("fun", self.expect("{", self.separated(self.name)), ("block", self.statements("}")))
        elif re.fullmatch(r'\d+|".*"', token):
            node = ("lit", int(token) if self.advance()[0].isdigit() else token[1:-1])
        else:
            node = ("var", place, self.name())
        while self.peek() == "(":
            node = ("call", self.advance()[1], node, self.separated(self.expression))
        return node


def constant(node: Node) -> Node:
    _, place, op, left, right = node
    try:
        return ("lit", apply(place, op, left[1], right[1])) if left[0] == right[0] == "lit" else node
    except Wrong:
        return node


def text(value: Any) -> str:
    return "<function>" if isinstance(value, tuple) else str(value)


def apply(place: Place, op: str, a: Any, b: Any) -> Any:
    if type(a) is type(b) is int:
        if b == 0 and op in "/%":
            raise Wrong(place, "division by zero")
        return int(OPERATIONS[op](a, b))
    if op == "+" and str in (type(a), type(b)):
        return text(a) + text(b)
    if op == "==" and type(a) is type(b) is str:
        return int(a == b)
    raise Wrong(place, f"`{op}` needs numbers")


def cell(env: dict[str, list[Any]], place: Place, name: str) -> list[Any]:
    if name not in env:
        raise Wrong(place, f"nothing is called {name}")
    return env[name]


def evaluate(node: Node, env: dict[str, list[Any]]) -> Any:
    kind = node[0]
    if kind == "var":
        return cell(env, node[1], node[2])[0]
    if kind == "lit":
        return node[1]
    if kind == "op":
        return apply(node[1], node[2], evaluate(node[3], env), evaluate(node[4], env))
    if kind == "fun":
        return (node[1], node[2], dict(env))
    function = evaluate(node[2], env)
    if not isinstance(function, tuple):
        raise Wrong(node[1], "only a function can be called")
    names, body, own = function
    if len(names) != len(node[3]):
        raise Wrong(node[1], "the number of arguments is wrong")
    result = execute(body, own | {name: [evaluate(it, env)] for name, it in zip(names, node[3])})
    return 0 if result is None else result


def execute(node: Node, env: dict[str, list[Any]]) -> Any:
    """Gives what a `return` gave, if there was one."""
    kind = node[0]
    if kind == "set":
        cell(env, node[1], node[2])[0] = evaluate(node[3], env)
    elif kind == "if":
        branch = node[2] if evaluate(node[1], env) != 0 else node[3]
        return branch and execute(branch, dict(env))
    elif kind == "block":
        env = dict(env)
        for statement in node[1]:
            if (result := execute(statement, env)) is not None:
                return result
    elif kind == "while":
        while evaluate(node[1], env) != 0:
            if (result := execute(node[2], dict(env))) is not None:
                return result
    elif kind == "let":
        env[node[1]] = [0]
        env[node[1]][0] = evaluate(node[2], env)
    elif kind == "return":
        return evaluate(node[1], env)
    elif kind == "print":
        print(text(evaluate(node[1], env)))
    else:
        evaluate(node[1], env)
    return None


def unparse(node: Node, level: int = 0) -> str:
    """Unlike the Treep program, it does not break long lists of arguments."""
    match node:
        case ("let", name, value):
            return f"let {name} = {unparse(value)};"
        case ("set", _, name, value):
            return f"{name} = {unparse(value)};"
        case ("print" | "return" as word, value):
            return f"{word} {unparse(value)};"
        case ("do", value):
            return f"{unparse(value)};"
        case ("if" | "while" as word, test, first, second):
            return f"{word} ({unparse(test)}) {unparse(first)}" + (f" else {unparse(second)}" if second else "")
        case ("block", body):
            return "{" + ("\n" + "\n".join(map(unparse, body))).replace("\n", "\n  ") + "\n}"
        case ("op", _, op, left, right):
            inside = f"{unparse(left, max(LEVELS[op], 1))} {op} {unparse(right, LEVELS[op] + 1)}"
            return f"({inside})" if level > LEVELS[op] else inside
        case ("call", _, function, arguments):
            return f"{unparse(function, 3)}({', '.join(map(unparse, arguments))})"
        case ("fun", names, body):
            return f"fun ({', '.join(names)}) {unparse(body)}"
        case ("lit", str(value)):
            return f'"{value}"'
        case ("lit", value):
            return str(value) if value >= 0 else f"(0 - {-value})"
    return node[2]


def main(command: str, path: str) -> None:
    try:
        with open(path) as file:
            program = Parser(file.read()).statements("")
        if command == "print":
            print("\n".join(map(unparse, program)))
        else:
            execute(("block", program), {})
    except Wrong as wrong:
        (line, column), message = wrong.args
        sys.exit(f"{path}:{line}:{column}: {message}")


if __name__ == "__main__":
    main(*sys.argv[1:])
