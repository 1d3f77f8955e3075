"""The library's headers: which are public, and which need an adapter."""
import functools
import pathlib
import re

ROOT = pathlib.Path(__file__).resolve().parents[2]
INCLUDE = ROOT / "include"
UMBRELLA = "rugose/rugose.hpp"
ADAPTER_LIBRARY = re.compile(
    r"CLI/|HYPRE|fftw3|hdf5|mpi\.h|nlohmann/|png\.h|stb/|tiffio|toml|zlib")


def public_headers() -> list[str]:
    """As they are written in an #include."""
    paths = (path.relative_to(INCLUDE) for path in INCLUDE.rglob("*.hpp"))
    return sorted(str(path) for path in paths if "detail" not in path.parts)


def includes(header: str) -> list[str]:
    """What a header includes whatever macros are defined."""
    code = re.sub(r"^#if.*?^#endif", "", (INCLUDE / header).read_text(),
                  flags=re.M | re.S)
    return re.findall(r"^#include <(.*)>", code, re.M)


@functools.cache
def needs_adapter(header: str) -> bool:
    if not header.startswith("rugose/"):
        return bool(ADAPTER_LIBRARY.match(header))
    return any(map(needs_adapter, includes(header)))


def umbrella() -> str:
    """The text of rugose.hpp."""
    # The command is an adapter as a whole.
    plain = [header for header in public_headers() if header != UMBRELLA
             and not header.startswith("rugose/cli/")
             and not needs_adapter(header)]
    return ("// Everything that needs no adapter: the models, their"
            " measurements, units and settings, and fitting.\n"
            "// A program that includes only the headers it uses compiles"
            " faster.\n"
            "#pragma once\n\n"
            "// Written by docs/tools/reference.py.\n"
            + "".join(f"#include <{header}>\n" for header in plain))
