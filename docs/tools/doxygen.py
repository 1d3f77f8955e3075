"""Runs Doxygen on the headers, and reads back the names that it found."""
import dataclasses
import pathlib
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from xml.etree import ElementTree

from headers import INCLUDE, ROOT, public_headers

Element = ElementTree.Element


@dataclasses.dataclass
class Name:
    scope: str
    name: str
    kind: str  # Doxygen's word: class, function, variable and so on.
    header: str
    line: int
    comment: str
    arguments: str = ""
    body: range = range(0)  # The lines of a function.
    definition: str = ""  # Of a concept.
    deprecated: bool = False

    @property
    def qualified(self) -> str:
        return f"{self.scope}::{self.name}"


def escaped(words: str) -> str:
    """Plain text, in which only `code` means anything to Doxygen."""
    parts = re.split(r"(`[^`]*`)", words)
    parts[::2] = [re.sub(r"[\\@<>#%&$]", r"\\\g<0>", part)
                  for part in parts[::2]]
    return "".join(parts)


def file_comment(opening: str) -> str:
    """A header's first comment. Indented lines are equations or code."""
    text = re.sub(r"^// ?", "", opening, flags=re.M)
    parts = re.split(r"((?:^ .*\n)+)", text, flags=re.M)
    parts[::2] = map(escaped, parts[::2])
    parts[1::2] = [f"@verbatim\n{part}@endverbatim\n" for part in parts[1::2]]
    return "/** @file\n" + "".join(parts).replace("/*", "/ *").replace(
        "*/", "* /") + "*/\n"


def deprecation(attribute: re.Match[str]) -> str:
    """Doxygen knows [[deprecated]] only as a comment before the name."""
    reason = "".join(re.findall(r'"(.*?)"', attribute[2])) or "Do not use it."
    return (f"/** @deprecated {escaped(reason)} */ {attribute[1] or ''}"
            + "\n" * attribute[0].count("\n"))


def prepared(code: str) -> str:
    """A header as Doxygen should see it, with each line in its place."""
    opening = re.split(r"^(?!//)", code, maxsplit=1, flags=re.M)[0]
    code = re.sub(r"(///<?)(.*)", lambda m: m[1] + escaped(m[2]), code)
    # Else Doxygen would join it with the comment on the next line.
    code = re.sub(r"///<(.*(?:\n *///<.*)*)",
                  lambda m: f"/**<{m[1].replace('///<', '')} */", code)
    code = re.sub(r"((?:struct|class|enum|enum class|using \w+) )?"
                  r"\[\[deprecated(.*?)\]\]", deprecation, code, flags=re.S)
    code = re.sub(r"\[\[(nodiscard|noreturn|gnu::|maybe_unused).*?\]\] ?", "",
                  code)
    return code + file_comment(opening)


def prepare(folder: pathlib.Path) -> None:
    """Fills an empty folder with Doxygen's input."""
    for header in public_headers():
        copy = folder / "include" / header
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_text(prepared((INCLUDE / header).read_text()))
    shutil.copy(ROOT / "docs/tools/front.md", folder)
    (folder / "conventions.dox").write_text("")


def run(folder: pathlib.Path, html: bool) -> str:
    """Returns Doxygen's warnings."""
    if shutil.which("doxygen") is None:
        sys.exit("The reference needs Doxygen: sudo apt install doxygen")
    settings = (ROOT / "docs/tools/Doxyfile").read_text()
    settings += f"GENERATE_HTML = {'YES' if html else 'NO'}\n"
    return subprocess.run(["doxygen", "-"], input=settings, cwd=folder,
                          text=True, capture_output=True, check=True).stderr


def publish(folder: pathlib.Path, target: pathlib.Path) -> pathlib.Path:
    """Copies the pages to target/html, and returns the first."""
    shutil.copytree(folder / "html", target / "html", dirs_exist_ok=True)
    return target / "html/index.html"


def name_of(node: Element, scope: str, name: str) -> Name:
    place = node.find("location")
    assert place is not None
    comment = "".join(
        words for part in ("briefdescription", "detaileddescription")
        for text in node.findall(part) for words in text.itertext())
    body = range(int(place.get("bodystart", 0)),
                 int(place.get("bodyend", 0)) + 1)
    return Name(scope, name, node.attrib["kind"], place.attrib["file"],
                int(place.get("line", 1)), comment.strip(),
                node.findtext("argsstring", ""), body,
                "".join(words for text in node.findall("initializer")
                        for words in text.itertext()),
                node.find("detaileddescription//xrefsect") is not None)


def names(folder: pathlib.Path) -> Iterator[Name]:
    """Each public name and header in the reference, as last generated."""
    for path in sorted(folder.glob("xml/*.xml")):
        compound = ElementTree.parse(path).find("compounddef")
        if compound is None or compound.get("prot", "public") != "public":
            continue
        kind, title = compound.get("kind"), compound.findtext("compoundname")
        assert title is not None
        title = re.sub(r"<.*>", "", title)
        if kind == "file" and title.endswith(".hpp"):
            yield name_of(compound, "", title)
        if not title.startswith("rugose") or kind in ("file", "dir"):
            continue
        if kind != "namespace":
            yield name_of(compound, *title.rsplit("::", 1))
        for member in compound.iter("memberdef"):
            inherited = not member.attrib["id"].startswith(path.stem + "_1")
            friend_type = (member.get("kind") == "friend"
                           and not member.findtext("argsstring"))
            if member.get("prot") != "public" or inherited or friend_type:
                continue
            entry = name_of(member, title, member.findtext("name", ""))
            yield entry
            for value in member.iter("enumvalue"):
                yield dataclasses.replace(
                    entry, scope=entry.qualified, kind="enumvalue",
                    name=value.findtext("name", ""))
