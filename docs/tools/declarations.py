"""The public names of the headers, as a compiler sees them.

Doxygen only guesses at C++, and says nothing if it loses its way in a header.
"""
import glob
import re
from collections.abc import Iterator
from typing import Any

from clang import cindex  # type: ignore[import]

from headers import INCLUDE, public_headers

Kind = cindex.CursorKind
SCOPES = (Kind.NAMESPACE, Kind.STRUCT_DECL, Kind.CLASS_DECL, Kind.ENUM_DECL,
          Kind.CLASS_TEMPLATE, Kind.CLASS_TEMPLATE_PARTIAL_SPECIALIZATION)
NAMED = (*SCOPES[1:], Kind.FUNCTION_DECL, Kind.FUNCTION_TEMPLATE,
         Kind.CXX_METHOD, Kind.CONSTRUCTOR, Kind.FIELD_DECL, Kind.VAR_DECL,
         Kind.TYPEDEF_DECL, Kind.TYPE_ALIAS_DECL, Kind.ENUM_CONSTANT_DECL,
         Kind.TYPE_ALIAS_TEMPLATE_DECL, Kind.UNEXPOSED_DECL)
HIDDEN = (cindex.AccessSpecifier.PRIVATE, cindex.AccessSpecifier.PROTECTED)
# Where Debian keeps the headers of the dependencies.
FOLDERS = ("/usr/include/eigen3", "/usr/include/hdf5/serial",
           "/usr/include/hypre", "/usr/lib/*/openmpi/include",
           "/usr/lib/llvm-16/lib/clang/16*/include")
CONCEPT = 604  # A kind of cursor that these bindings have no name for.


def members(parent: Any, scope: str) -> Iterator[str]:
    for cursor in parent.get_children():
        # Without template arguments; a deduction guide has no other name.
        name = cursor.spelling
        if not re.match(r"operator\W", name):
            name = name.partition("<")[0]
        defined_outside = cursor.semantic_parent != cursor.lexical_parent
        if (not name or defined_outside or name == "detail"
                or cursor.access_specifier in HIDDEN
                or "detail" in cursor.location.file.name.split("/")[-3:]):
            continue
        if cursor._kind_id == CONCEPT:
            yield f"{scope}::{name}"
        elif cursor._kind_id in (kind.value for kind in (*SCOPES, *NAMED)):
            is_scope = cursor.kind in SCOPES
            if is_scope and not cursor.is_definition():
                continue
            if cursor.kind in NAMED:
                yield f"{scope}::{name}"
            if is_scope:
                yield from members(cursor, f"{scope}::{name}")


def declared_names() -> set[str]:
    source = "".join(f"#include <{header}>\n" for header in public_headers())
    flags = ["-std=c++20", f"-I{INCLUDE}", "-DOMPI_SKIP_MPICXX",
             "-DRUGOSE_USE_HDF5", *(f"-isystem{path}" for pattern in FOLDERS
                                    for path in glob.glob(pattern))]
    unit = cindex.Index.create().parse(
        "all.cpp", flags, [("all.cpp", source)],
        cindex.TranslationUnit.PARSE_SKIP_FUNCTION_BODIES)
    for problem in unit.diagnostics:
        if problem.severity >= cindex.Diagnostic.Error:
            raise SystemExit(f"clang cannot read the headers: {problem}")
    return {name for cursor in unit.cursor.get_children()
            if cursor.spelling == "rugose"
            for name in members(cursor, "rugose")}
