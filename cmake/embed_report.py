#!/usr/bin/env python3
"""Rewrites the header that holds the report's markup, styles and scripts.

The header is committed, so that the library works from its headers alone.
"""
import argparse
import pathlib
import re
import sys

FOLDER = pathlib.Path(__file__).resolve().parents[1] / (
    "include/rugose/io/detail/report")
HEADER = FOLDER / "page_text.hpp"
IMPORT = re.compile(r"^import \{[^}]*\} from '\./(\S+)';\n", re.M)

OPENING = """\
// Written by cmake/embed_report.py from the files in page/. Edit those.
#pragma once

#include <string_view>

namespace rugose::detail::page {

"""


def read(name: str) -> str:
    return (FOLDER / "page" / name).read_text(encoding="utf-8")


def bundle(name: str, included: set[str]) -> str:
    """A module after those that it imports, all in one scope."""
    if name in included:
        return ""
    included.add(name)
    source = read(name)
    imported = "".join(bundle(other, included)
                       for other in IMPORT.findall(source))
    return imported + re.sub(r"^export ", "", IMPORT.sub("", source),
                             flags=re.M)


def header() -> str:
    texts = {"head": read("head.html"), "body": read("body.html"),
             "style": read("style.css"), "study_style": read("study.css"),
             "script": bundle("page.js", set())}
    constants = "".join(
        f'inline constexpr std::string_view {name} = R"page(\n'
        f'{text})page";\n\n' for name, text in texts.items())
    return OPENING + constants + "}  // namespace rugose::detail::page\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true",
                        help="change nothing, and fail if the header is stale")
    if not parser.parse_args().check:
        HEADER.write_text(header(), encoding="utf-8")
    elif HEADER.read_text(encoding="utf-8") != header():
        sys.exit(f"{HEADER.name} is stale. Run cmake/embed_report.py.")


if __name__ == "__main__":
    main()
