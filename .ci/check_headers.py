#!/usr/bin/env python3
"""Checks that each header compiles alone: .ci/check_headers.py BUILD

Most of a header's time goes into what it includes. So a few headers that many
include are precompiled, and each header is parsed on top of the largest of
these bases that it includes itself. It sees no name that it did not ask for.
"""

import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

INCLUDE = Path(__file__).resolve().parents[1] / "include"
# Rough times to parse, in units of a small header. They only guide the choice.
HEAVY = {"Eigen": 40, "xtensor": 30, "CLI": 40, "nlohmann": 20, "toml++": 15}


@cache
def includes(header: str) -> frozenset[str]:
    """All that a header includes. Ours count only outside any #if."""
    found: set[str] = set()
    depth = 0
    for line in (INCLUDE / header).read_text(encoding="utf-8").splitlines():
        depth += line.startswith("#if") - line.startswith("#endif")
        if match := re.match(r"#include <(.+)>", line):
            if not match[1].startswith("rugose/"):
                found.add(match[1])
            elif depth == 0:
                found |= {match[1]} | includes(match[1])
    return frozenset(found)


@cache
def weight(header: str) -> int:
    """Roughly, the time to parse a header."""
    folders = {name.split("/")[0] for name in includes(header)}
    return len(includes(header)) + sum(HEAVY.get(name, 0) for name in folders)


def compile_commands(build: Path) -> dict[str, list[str]]:
    """CMake's command for each header's one-line source, less the output."""
    commands = {}
    for entry in json.loads((build / "compile_commands.json").read_bytes()):
        source = entry["file"]
        if match := re.search(r"/header_check/(rugose/.+)\.cpp$", source):
            words = shlex.split(entry["command"])
            commands[match[1]] = words[: words.index("-o")] + [source]
    return commands


def choose_bases(headers: list[str]) -> dict[str, str]:
    """Each header's base. Bases are added greedily, while that saves time."""
    bases: dict[str, str] = {}

    def gains(base: str) -> dict[str, int]:
        saved = {
            user: weight(base) - (weight(bases[user]) if user in bases else 0)
            for user in headers
            if user == base or base in includes(user)
        }
        return {user: gain for user, gain in saved.items() if gain > 0}

    def profit(base: str) -> int:
        return sum(gains(base).values()) - 2 * weight(base)

    while profit(best := max(headers, key=profit)) > 0:
        bases.update(dict.fromkeys(gains(best), best))
    return bases


def all_compile(commands: dict[str, list[str]], scratch: str) -> bool:
    bases = choose_bases(list(commands))
    precompiled = {
        base: f"{scratch}/{index}.pch"
        for index, base in enumerate(set(bases.values()))
    }

    def precompile(base: str) -> int:
        compiler, *rest = commands[base]
        kind = ["-x", "c++-header", "-fpch-instantiate-templates"]
        output = ["-o", precompiled[base]]
        return subprocess.call([compiler, *kind, *rest, *output])

    def parse(header: str) -> int:
        command = [*commands[header], "-fsyntax-only"]
        if header in bases:
            quick = [*command, "-include-pch", precompiled[bases[header]]]
            if subprocess.call(quick, stderr=subprocess.DEVNULL) == 0:
                return 0
        # A base changes the order of includes, to which -Wshadow is
        # sensitive. So only a plain compilation can fail a header.
        return subprocess.call(command)

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        if any(list(pool.map(precompile, precompiled))):
            return False
        return not any(list(pool.map(parse, commands)))


def main() -> int:
    commands = compile_commands(Path(sys.argv[1]))
    if not commands:
        sys.exit("the build lists no header; set RUGOSE_HEADER_CHECK to ON")
    with TemporaryDirectory() as scratch:
        return 0 if all_compile(commands, scratch) else 1


if __name__ == "__main__":
    sys.exit(main())
