"""Fails if files under src/ import each other in a ring. Tests and re-exports do not count."""

import graphlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

Module = tuple[str, ...]
USE = r"\buse ([^;<]+);"


def read_modules() -> dict[Module, str]:
    modules = {}
    for path in Path("src").rglob("*.rs"):
        parts = path.relative_to("src").with_suffix("").parts
        if "tests" not in parts and parts != ("main",):
            code = path.read_text().split("#[cfg(test)]\nmod tests")[0]
            name = parts[:-1] if parts[-1] in ("mod", "lib") else parts
            modules[name] = re.sub(r"//.*", "", code)
    return modules


def imported(code: str) -> Iterator[list[str]]:
    """The paths in `use` lines. rustfmt and our style nest braces only once."""
    for tree in re.findall(USE, code):
        prefix, _, names = tree.rstrip("}").rpartition("{")
        for name in filter(str.strip, names.split(",")):
            yield (prefix + name.split()[0]).split("::")


def resolve(modules: dict[Module, str], here: Module, path: list[str]) -> Module:
    """The module that defines what `path` names, or `here` if that is in another crate."""
    if path[0] not in ("crate", "super") and (*here, path[0]) not in modules:
        return here
    for word in path:
        if word in ("crate", "super"):
            here = () if word == "crate" else here[:-1]
        elif (*here, word) in modules:
            here = (*here, word)
        elif word != "self":
            sources = [use for use in imported(modules[here]) if use[-1] == word]
            return resolve(modules, here, sources[0]) if sources else here
    return here


def main() -> None:
    modules = read_modules()
    graph = {}
    for name, code in modules.items():
        paths = list(imported(re.sub(r"\bpub(\(.*\))? " + USE, "", code)))
        inline = re.findall(r"\w+(?:::\w+)+", re.sub(USE + r"|pub\(in .*?\)", "", code))
        paths += [path.split("::") for path in inline]
        graph[name] = {resolve(modules, name, path) for path in paths} - {name}
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        sys.exit("import cycle: " + " <- ".join(map("/".join, error.args[1])))


if __name__ == "__main__":
    main()
