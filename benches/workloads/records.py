"""The twin of records.trp: a parser by recursive descent, since the grammar is the point."""
import re
from pathlib import Path
from typing import Any

TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|-?\d+|true|false|null|[][{}:,]')
tokens = TOKEN.findall(Path("records.json").read_text())[::-1]


def items(closer: str, item: Any) -> list[Any]:
    found = []
    while tokens[-1] != closer:
        found.append(item())
        if tokens[-1] == ",":
            tokens.pop()
    tokens.pop()
    return found


def member() -> tuple[str, Any]:
    key = tokens.pop()[1:-1]
    tokens.pop()
    return key, value()


def value() -> Any:
    token = tokens.pop()
    if token == "[":
        return items("]", value)
    if token == "{":
        return dict(items("}", member))
    return int(token) if token[-1].isdigit() else token.strip('"')


def total(data: Any) -> int:
    if isinstance(data, dict):
        return sum(map(total, data.values()))
    if isinstance(data, list):
        return sum(map(total, data))
    return data if isinstance(data, int) else 0


print(total(value()))
