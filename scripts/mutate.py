"""Changes one line of the core at a time, in a copy, and lists the changes that no test notices.

Usage: mutate.py COUNT [SEED]. Run it with .venv/bin/python.
"""

from __future__ import annotations

import ast
import os
import random
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parents[1]
FOLDERS = ("core/model", "core/space", "core/runs")
_SWAPS: dict[type, Any] = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.And: ast.Or,
    ast.Or: ast.And,
    ast.Lt: ast.GtE,
    ast.LtE: ast.Gt,
    ast.Gt: ast.LtE,
    ast.GtE: ast.Lt,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
}
_LONGEST_S = 600


class Mutation(NamedTuple):
    path: Path
    line: int
    text: str


def _changed(node: ast.AST) -> str | None:
    if isinstance(node, (ast.BinOp, ast.BoolOp, ast.AugAssign)) and type(node.op) in _SWAPS:
        node.op = _SWAPS[type(node.op)]()
    elif isinstance(node, ast.Compare) and type(node.ops[0]) in _SWAPS:
        node.ops[0] = _SWAPS[type(node.ops[0])]()
    elif isinstance(node, ast.Constant) and isinstance(node.value, bool):
        node.value = not node.value
    elif isinstance(node, ast.Constant) and isinstance(node.value, (int, float)):
        node.value += 1
    else:
        return None
    return ast.unparse(node) if isinstance(node, ast.stmt) else f"({ast.unparse(node)})"


def mutations(path: Path) -> Iterator[Mutation]:
    """Of the lines in functions, other than those of messages."""
    source = path.read_text(encoding="utf-8")
    lines = source.encode().splitlines()
    tree = ast.parse(source)

    def within(*kinds: type) -> set[ast.AST]:
        return {n for top in ast.walk(tree) if isinstance(top, kinds) for n in ast.walk(top)}

    wanted = within(ast.FunctionDef) - within(ast.Raise, ast.JoinedStr)
    for node in ast.walk(tree):
        if node not in wanted or not isinstance(node, (ast.expr, ast.AugAssign)):
            continue
        if node.lineno == node.end_lineno:
            copy = ast.parse(ast.unparse(node)).body[0] if _is_mutable(node) else None
            text = copy and _changed(copy.value if isinstance(copy, ast.Expr) else copy)
            if text:
                line = lines[node.lineno - 1]
                changed = line[: node.col_offset] + text.encode() + line[node.end_col_offset :]
                yield Mutation(path.relative_to(ROOT), node.lineno, changed.decode())


def _is_mutable(node: ast.AST) -> bool:
    return isinstance(node, (ast.BinOp, ast.BoolOp, ast.AugAssign, ast.Compare, ast.Constant))


def is_noticed(mutation: Mutation, copy: Path) -> bool:
    target = copy / mutation.path
    original = target.read_text(encoding="utf-8")
    lines = original.splitlines()
    lines[mutation.line - 1] = mutation.text
    target.write_text("\n".join(lines) + "\n", encoding="utf-8")
    # The nearest tests come first, as most changes fail there within seconds.
    near = [f"tests/{mutation.path.parent.as_posix()}", "tests/core/runs"]
    rest = ["tests/algorithms", *(f"tests/{folder}" for folder in FOLDERS), "tests/core/read"]
    command = [sys.executable, "-B", "-m", "pytest", "-xq", "-p", "no:cacheprovider"]
    try:
        done = subprocess.run(
            [*command, *dict.fromkeys(near + rest)],
            cwd=copy,
            env={**os.environ, "HOME": str(copy.parent), "QT_QPA_PLATFORM": "offscreen"},
            capture_output=True,
            timeout=_LONGEST_S,
        )
    except subprocess.TimeoutExpired:
        return True
    finally:
        target.write_text(original, encoding="utf-8")
    return done.returncode != 0


def main(count: int, seed: int = 1) -> None:
    paths = sorted(path for folder in FOLDERS for path in (ROOT / folder).glob("*.py"))
    possible = [mutation for path in paths for mutation in mutations(path)]
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "checkout"
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "build", "__pycache__"))
        if (ROOT.parent / "shared").is_dir():
            (copy.parent / "shared").symlink_to(ROOT.parent / "shared")
        if is_noticed(Mutation(Path("core/model/__init__.py"), 1, '"""Unchanged."""'), copy):
            sys.exit("The tests fail even with no change. Mend them first.")
        survivors = 0
        for done, mutation in enumerate(random.Random(seed).sample(possible, count), 1):  # noqa: S311
            if not is_noticed(mutation, copy):
                survivors += 1
                print(
                    f"{done}: {mutation.path}:{mutation.line}: {mutation.text.strip()}", flush=True
                )
    print(f"{survivors} of {count} changes went unnoticed; {len(possible)} are possible.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
