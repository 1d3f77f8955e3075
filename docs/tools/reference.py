#!/usr/bin/env python3
"""Builds the API reference from the headers, in build/reference/html."""
import argparse
import pathlib
import sys
import tempfile

import doxygen
from conventions import Conventions, supplement
from headers import INCLUDE, ROOT, UMBRELLA, umbrella
from members import listing, members_page

MEMBERS = ROOT / "docs/members.md"
# Their parameters are listed with those of the simulators that hold them.
PARTS = {"Tissue"}


def survey(folder: pathlib.Path) -> list[doxygen.Name]:
    """Prepares Doxygen's input, and returns the names that lack a comment."""
    doxygen.prepare(folder)
    doxygen.run(folder, html=False)
    names = list(doxygen.names(folder))
    conventions = Conventions(names)
    deprecated = tuple(name.qualified + "::" for name in names
                       if name.deprecated)
    # An enumeration's comment serves its values.
    bare = [(name, conventions.explain(name)) for name in names
            if not name.comment and name.kind != "enumvalue"
            and not name.qualified.startswith(deprecated)]
    added = [(name, conventions.addition(name)) for name in names
             if name.comment]
    (folder / "conventions.dox").write_text(
        supplement([pair for pair in bare + added if pair[1]]))
    return sorted((name for name, words in bare if not words),
                  key=lambda name: (name.header, name.line))


def complaint(name: doxygen.Name) -> str:
    subject = ("the header has no opening comment" if name.kind == "file" else
               f"{name.qualified.removeprefix('rugose::')} has no /// comment")
    return f"include/{name.header}:{name.line}: {subject}"


def faults(folder: pathlib.Path) -> list[str]:
    from declarations import declared_names  # Only the check needs libclang.
    found = [complaint(name) for name in survey(folder)]
    found += doxygen.run(folder, html=True).splitlines()
    names = list(doxygen.names(folder))
    listed = {name.qualified for name in names}
    found += [f"{name} is missing from the reference"
              for name in sorted(declared_names() - listed)]
    if (INCLUDE / UMBRELLA).read_text() != umbrella():
        found.append(f"{UMBRELLA} is stale; run reference.py --umbrella")
    rows = listing(folder)
    tabled = {row["type"].partition("<")[0] for row in rows}
    found += [f"docs/tools/list_members.cpp lacks {name.qualified}"
              for name in names if name.name == "Params"
              and name.scope.rpartition("::")[2] not in tabled | PARTS]
    if MEMBERS.read_text() != members_page(rows):
        found.append("docs/members.md is stale; run reference.py --members")
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=pathlib.Path,
                        default=ROOT / "build/reference",
                        help="the folder that gets html/")
    task = parser.add_mutually_exclusive_group()
    task.add_argument("--missing", nargs="*", metavar="PART_OF_PATH",
                      help="only list the names that lack a comment")
    task.add_argument("--umbrella", action="store_true",
                      help=f"only rewrite {UMBRELLA}")
    task.add_argument("--members", action="store_true",
                      help="only rewrite docs/members.md; needs clang 19")
    task.add_argument("--check", action="store_true",
                      help="only fail if a public name lacks a comment or is"
                      " not in the reference, or if one of those is stale")
    options = parser.parse_args()
    found = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = pathlib.Path(scratch)
        if options.umbrella:
            (INCLUDE / UMBRELLA).write_text(umbrella())
        elif options.members:
            MEMBERS.write_text(members_page(listing(folder)))
        elif options.check:
            found = faults(folder)
        elif options.missing is not None:
            found = [complaint(name) for name in survey(folder)
                     if any(part in "include/" + name.header
                            for part in options.missing or [""])]
        else:
            survey(folder)
            print(doxygen.run(folder, html=True), end="", file=sys.stderr)
            print("Open", doxygen.publish(folder, options.out))
    for line in found:
        print(line)
    sys.exit(bool(found))


if __name__ == "__main__":
    main()
