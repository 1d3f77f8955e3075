"""Writes docs/members.md, from what list_members.cpp prints."""
import pathlib
import re
import subprocess

from headers import INCLUDE, ROOT
from refresh import Row, grouped, table

INTRODUCTION = """# Keys and members

<!-- Written by docs/tools/reference.py from the `describe` functions. -->

Each key of a scenario file is a member of a simulator's parameters in C++:

```cpp
rugose::Colony<>::Params params;
params.metabolism.conductance = 2;  // deb.conductance

// The same from text, with rugose/io/settings.hpp:
const std::array settings{rugose::Setting{"deb.conductance", "2 /h"}};
rugose::apply_settings(params, settings);
```

A member is in the unit of its row. Defaults are the library's; the
[parameter reference](parameters.md) has those of each scenario, with ranges
and origins. The tables use the `Chosen` policies, which have every key. A
fixed policy such as `Monod` has only its own values, and no `kind`. A choice
is an enumeration in C++, such as `Wall::fixed`.
"""


def listing(folder: pathlib.Path) -> list[Row]:
    program = folder / "list_members"
    # Clang 16 silently cuts the dump of a struct as large as ours.
    subprocess.run(["clang++-19", "-std=c++20", f"-I{INCLUDE}", "-isystem",
                    "/usr/include/eigen3", "-Wall", "-Wextra", "-Werror",
                    ROOT / "docs/tools/list_members.cpp", "-o", program],
                   check=True)
    lines = subprocess.check_output([program], text=True).splitlines()
    header, *cells = (line.split("\t") for line in lines)
    return [dict(zip(header, row)) for row in cells]


def cells(row: Row) -> list[str]:
    is_number = re.fullmatch(r"-?\d*\.\d+(e.*)?|-?\de.*", row["default"])
    default = f"{float(row['default']):g}" if is_number else row["default"]
    return [f"`{row['key']}`", f"`{row['member']}`", default, row["unit"],
            row["meaning"]]


def title(name: str, base: str) -> str:
    """The simulator and, for a variant of `base`, the first other policy."""
    simulator, *policies = re.findall(r"\w+", name)
    if not base.startswith(simulator + "<"):
        return str(simulator)
    other = next(policy for policy in policies if policy not in base)
    return f"{simulator} with {other}"


def scenario_keys() -> set[str]:
    page = (ROOT / "docs/parameters.md").read_text()
    return {"time.end", "output.every", *re.findall(
        r"^\| `([\w.]+)` \|", page[page.index("\nIn "):], re.M)}


def members_page(rows: list[Row]) -> str:
    types = grouped(rows, lambda row: row["type"])
    parts = [INTRODUCTION]
    for name, own in types.items():
        base = own[0]["extends"]
        parts += [f"## {title(name, base)}\n", f"`{name} params;`\n"]
        if base:
            known = list(map(cells, types[base]))
            own = [row for row in own if cells(row) not in known]
            parts.append(f"Keys that it shares with `{base}` are as there,"
                         " unless they are listed here.\n")
        parts.append(table(["Key", "Member", "Default", "Unit", "Meaning"],
                           map(cells, own)))
    rest = sorted(scenario_keys() - {row["key"] for row in rows})
    sections = grouped(({"key": key} for key in rest),
                       lambda row: row["key"].partition(".")[0])
    parts += ["## Keys of the command alone\n",
              "These choose a scenario's start, its schedule and its output."
              " In C++ they are the arguments of a simulator's constructor"
              " and of `run`; see the [tutorial](tutorial.md#choose-the-seed)."
              "\n",
              "".join("- " + ", ".join(f"`{row['key']}`" for row in section)
                      + "\n" for section in sections.values())]
    return "\n".join(parts)
