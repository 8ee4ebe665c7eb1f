"""Holds the tree to its rules. Prints each breach, and exits 1 if there is one.

A folder includes only from folders that it links in its CMakeLists.txt, and those stand above it
there, so no dependency can point backward. The physics includes no library of the world outside.
No folder grows past about twenty units, and a scene's thresholds stand in one file. The tests
mirror the tree, and expect every diagnostic to be raised.
"""
from __future__ import annotations

import ast
import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
MOST_UNITS = 20
FIRST_OF_THE_WORLD = "devices"
WORLD_HEADERS = re.compile(r'#include [<"](gst/|zmq|google/protobuf|tensio/v1|sqlite3)')
TEST_FOLDERS_OF_THEIR_OWN = {"fuzz", "processes", "support"}
NUMBER = re.compile(r"(?<![\w.])\d+\.?\d*(?:e-?\d+)?")
PLAIN_NUMBERS = {0, 0.5, 1, 2}
DENIED_IN_CPP = re.compile(r"(?:EXPECT|ASSERT)_(?:FALSE|NE)\(.*|\bNot\(.*|!=.*|![\w(].*", re.S)


def sources_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob("*") if path.suffix in (".cpp", ".h"))


def libraries() -> Iterator[tuple[Path, str, list[str]]]:
    """Each library's folder, its name in includes, and the targets that it links."""
    for top in ROOT / "src", ROOT / "services":
        calls = re.findall(r"^tensio_library\((.*?)\)", (top / "CMakeLists.txt").read_text(), re.M)
        for name, *links in map(str.split, calls):
            yield top / name, name, [link for link in links if link.startswith("tensio_")]


def backward_includes() -> Iterator[str]:
    within_reach = {"tensio_proto": {"tensio/v1"}}
    is_physics = True
    for folder, name, links in libraries():
        is_physics &= name != FIRST_OF_THE_WORLD
        reach = {name}
        for link in links:
            if link not in within_reach:
                yield f"{name} links {link}, which does not stand above it"
            reach |= within_reach.get(link, set())
        within_reach["tensio_" + name.replace("/", "_")] = reach
        reach |= {f"{name}/panels"}
        for path in sources_in(folder) + sources_in(folder / "panels"):
            text = path.read_text()
            for used in sorted(set(re.findall(r'#include "(.*)/', text)) - reach):
                yield f"{path.relative_to(ROOT)} includes from {used}, which {name} does not link"
            if is_physics and WORLD_HEADERS.search(text):
                yield f"{path.relative_to(ROOT)} is physics, and includes a library of the world"


def misplaced_files() -> Iterator[str]:
    folders = {name: folder for folder, name, _ in libraries()} | {"cli": ROOT / "tools/cli"}
    for name, folder in folders.items():
        units = len({path.stem for path in sources_in(folder)})
        if units > MOST_UNITS:
            yield f"{name} has {units} units; split it by job"
    for path in (ROOT / "tests").rglob("*.cpp"):
        place = path.parent.relative_to(ROOT / "tests")
        if str(place) not in folders and place.parts[0] not in TEST_FOLDERS_OF_THEIR_OWN:
            yield f"{path.relative_to(ROOT)} mirrors no folder of the code"


def stray_thresholds() -> Iterator[str]:
    for path in sources_in(ROOT / "src/scene"):
        for number, line in enumerate(path.read_text().splitlines(), 1):
            numbers = {float(text) for text in NUMBER.findall(line.partition("//")[0])}
            is_exempt = path.name == "thresholds.h" or "not a threshold" in line
            if numbers - PLAIN_NUMBERS and not is_exempt:
                yield f"{path.relative_to(ROOT)}:{number} has a number that belongs in thresholds.h"


def affirmations(source: str, is_python: bool) -> Iterator[str]:
    """A test's statements, less its comments and every claim that something is absent."""
    if not is_python:
        statements = re.sub(r"//.*", "", source).split(";")
        yield from (DENIED_IN_CPP.sub("", text) for text in statements)
        return
    tree = ast.parse(source)
    for node in ast.walk(tree):
        if isinstance(node, ast.Compare) and isinstance(node.ops[0], (ast.NotIn, ast.NotEq)):
            node.left, node.comparators = ast.Constant(None), [ast.Constant(None)]
        elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            node.operand = ast.Constant(None)
    yield ast.unparse(tree).replace("'", '"')


def untested_diagnostics() -> Iterator[str]:
    paths = [*(ROOT / "tests").rglob("*_test.cpp"), *(ROOT / "tests").rglob("test_*.py")]
    tests = "".join(text for path in paths
                    for text in affirmations(path.read_text(), path.suffix == ".py"))
    table = (ROOT / "src/model/diagnostics.cpp").read_text()
    for enumerator, name in re.findall(r'\{(\w+::k\w+),\s*"(.*?)"', table):
        if not re.search(rf'"{name}(:|"|\\")|{enumerator}\b', tests):
            yield f"no test expects '{name}' to be raised"


if __name__ == "__main__":
    breaches = [*backward_includes(), *misplaced_files(), *stray_thresholds(),
                *untested_diagnostics()]
    for breach in breaches:
        print(breach)
    sys.exit(bool(breaches))
