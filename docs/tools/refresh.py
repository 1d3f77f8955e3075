#!/usr/bin/env python3
"""Rewrites docs/parameters.md, and the excerpts in the README and the manual.

A fenced block is an excerpt if the line above it is

    <!-- excerpt: examples/colony.cpp -->            the whole file, or
    <!-- excerpt: examples/growth_law.cpp law -->    the lines between two
                                                     comments that say [law].
"""
import argparse
import collections
import pathlib
import re
import subprocess
import sys
import textwrap
from collections.abc import Callable, Iterable
from typing import TypeVar

ROOT = pathlib.Path(__file__).resolve().parents[2]
EXCERPT = re.compile(
    r"^(<!-- excerpt: (\S+)(?: (\S+))? -->\n```\w*\n).*?^```$", re.M | re.S)
MARKER = re.compile(r"\s*(?://|#) \[(\w+)\]\s*")
SCHEDULE = ("time.end", "output.every")

INTRODUCTION = """# Parameters

<!-- Written by docs/tools/refresh.py from the `describe` functions. -->

A scenario file or `--set key=value` may change any key below, and
`rugose show NAME` prints them all for one scenario. A value may carry any
fitting unit, as in `"18 min"`; a bare number is in the unit of its row.
Numbers must be finite unless the range says `inf`.
[Keys and members](members.md) gives the C++ member for each key. The keys of
[declared species and solutes](communities.md#in-a-scenario-file) and of
[events](experiments.md#events) are on those pages.

Each default is followed by the scenarios that depart from it. The origin is
that of the default:

| Origin | The default is |
|---|---|
| paper | printed in the paper |
| measured | a published measurement |
| fitted | fitted to data |
| assumed | plausible, but rests on no measurement |
| setting | a choice of method or set-up, not a fact of nature |
"""

Row = dict[str, str]
Key = TypeVar("Key")


def grouped(rows: Iterable[Row],
            key: Callable[[Row], Key]) -> dict[Key, list[Row]]:
    groups = collections.defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups


def table(header: list[str], rows: Iterable[list[str]]) -> str:
    def line(cells: list[str]) -> str:
        escaped = (re.sub(r"([|*<])", r"\\\1", cell) for cell in cells)
        return "| " + " | ".join(escaped) + " |\n"
    return line(header) + "|---" * len(header) + "|\n" + "".join(
        map(line, rows))


def bare(row: Row, column: str) -> str:
    """A value without its quotes and its unit."""
    value = row[column].replace(f' {row["unit"]}"', "").replace('"', "")
    return re.sub(r"(?<=\d)e\+?(-?)0*(?=\d)", r"e\1", value)


def section_of(row: Row) -> str:
    return row["key"].rpartition(".")[0].partition(".")[0] or "general"


def scenarios_of(rows: Iterable[Row]) -> str:
    return ", ".join(dict.fromkeys(f"`{row['scenario']}`" for row in rows))


def describe(uses: list[Row]) -> list[str]:
    """One key, as all the scenarios that share its description have it."""
    first = uses[0]
    defaults = collections.Counter(bare(row, "default") for row in uses)
    default = defaults.most_common(1)[0][0]
    values = [default] + [
        f"{scenarios_of(rows)}: {value}" for value, rows
        in grouped(uses, lambda row: bare(row, "value")).items()
        if value != default]
    unmet = [row["unmet"] for row in uses if row["unmet"]]
    condition = f"; only if {unmet[-1]}" if unmet else ""
    allowed = re.sub(r"at least (\S+) and at most", r"\1 to",
                     bare(first, "allowed").replace("finite and ", ""))
    return [f"`{first['key']}`", "; ".join(values), first["unit"], allowed,
            first["meaning"] + condition, first["origin"]]


def overview(rows: list[Row]) -> list[str]:
    values = {row["key"]: row["value"].strip('"') for row in rows}
    sections = sorted({section_of(row) for row in rows
                       if row["key"] not in SCHEDULE} - {"general", "output"})
    return [scenarios_of(rows), rows[0]["summary"],
            *(values[key] for key in SCHEDULE),
            ", ".join(f"[{name}](#{name.lower()})" for name in sections)]


def reference(listing: str) -> str:
    header, *lines = (line.split("\t") for line in listing.splitlines())
    rows = [dict(zip(header, line)) for line in lines]
    scenarios = grouped(rows, lambda row: row["scenario"])
    parts = [INTRODUCTION, "## Scenarios\n",
             "A run ends at `time.end`, and is written out at each multiple of"
             " `output.every`.\n",
             table(["Scenario", "Shows", *(f"`{key}`" for key in SCHEDULE),
                    "Its own sections"], map(overview, scenarios.values()))]
    rows = [row for row in rows if row["key"] not in SCHEDULE]
    for name, section in sorted(grouped(rows, section_of).items()):
        parts.append(f"## {name}\n")
        tables = collections.defaultdict(list)
        for uses in grouped(section, lambda row: tuple(
                row[column] for column in
                ("key", "unit", "allowed", "meaning", "origin"))).values():
            everywhere = len(uses) == len(scenarios)
            users = "every scenario" if everywhere else scenarios_of(uses)
            tables[users].append(describe(uses))
        for users, entries in tables.items():
            parts += [f"In {users}:\n", table(
                ["Key", "Default", "Unit", "Range", "Meaning", "Origin"],
                entries)]
    return "\n".join(parts)


def excerpt(match: re.Match[str]) -> str:
    opening, path, region = match.groups()
    if not (ROOT / path).is_file():
        sys.exit(f"An excerpt names {path}, which does not exist.")
    lines = (ROOT / path).read_text().splitlines(keepends=True)
    if region:
        ends = [number for number, line in enumerate(lines)
                if (mark := MARKER.fullmatch(line)) and mark[1] == region]
        if len(ends) != 2:
            sys.exit(f"{path} needs two comments that say [{region}].")
        lines = lines[ends[0]:ends[1]]
    code = "".join(line for line in lines if not MARKER.fullmatch(line))
    return opening + textwrap.dedent(code) + "```"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--check", action="store_true",
                        help="change nothing, and fail if a page is stale")
    parser.add_argument("--lister", help="a built list_parameters; by default "
                        "it is brought up to date in build/")
    options = parser.parse_args()
    if options.lister is None:
        subprocess.run(["cmake", "--build", ROOT / "build", "--target",
                        "list_parameters"], check=True)
    lister = options.lister or ROOT / "build/bin/list_parameters"
    pages = {page: EXCERPT.sub(excerpt, page.read_text())
             for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}
    pages[ROOT / "docs/parameters.md"] = reference(
        subprocess.check_output([lister], text=True))
    stale = [page for page, text in pages.items()
             if not page.exists() or page.read_text() != text]
    for page in stale:
        print("Stale:" if options.check else "Wrote", page.relative_to(ROOT))
        if not options.check:
            page.write_text(pages[page])
    if options.check and stale:
        sys.exit("Run docs/tools/refresh.py.")


if __name__ == "__main__":
    main()
