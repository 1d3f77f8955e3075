"""What the reference says of a name that has no comment of its own.

A name needs no comment if one of the rules in `explain` describes it.
"""
import collections
import re
from collections.abc import Iterator

from doxygen import Name, escaped
from headers import INCLUDE

USUAL = {
    "Params": "The parameters. Each has a default.",
    "params": "The parameters that it was built with.",
    "describe": "Lists the parameters under their keys; see parameters.hpp.",
    "persist": "Saves or restores the state; see archive.hpp.",
    "time": "The time that the state has reached.",
    "time_step": "The fixed time step; see run.hpp.",
    "advance_to": "Advances the state to the time `target`; see run.hpp.",
    "stop_reason": "Why the run cannot go on; empty while it can.",
    "operator()": "Evaluates it, as the description of the type says.",
    "operator==": "Compares by value.",
    "operator<=>": "Compares by value.",
}
STRINGS = r'(?:"(?:[^"\\]|\\.)*"\s*)+'


def calls(code: str) -> Iterator[tuple[str, list[str]]]:
    """Each list.function(arguments) in the body of a `describe`."""
    for call in re.finditer(r"\blist\.(\w+)\(", code):
        arguments, depth = [""], 0
        for token in re.findall(STRINGS + r"|.", code[call.end():], re.S):
            depth += (token in "({[") - (token in ")}]")
            if depth < 0:
                break
            if token == "," and depth == 0:
                arguments.append("")
            else:
                arguments[-1] += token
        yield call[1], [argument.strip() for argument in arguments]


def literal(argument: str) -> str:
    """The text of a string literal; empty for any other expression."""
    if not re.fullmatch(STRINGS, argument):
        return ""
    return "".join(re.findall(r'"((?:[^"\\]|\\.)*)"', argument))


def described_members(function: Name) -> Iterator[tuple[str, str]]:
    """The members that a `describe` lists, and what it says of each."""
    lines = (INCLUDE / function.header).read_text().splitlines()
    code = "\n".join(lines[function.body.start - 1:function.body.stop - 1])
    for verb, arguments in calls(code):
        if verb in ("include", "include_unlisted"):
            yield arguments[0], "A part with parameters of its own."
        elif verb == "group":
            yield arguments[1], ("A part with parameters of its own, in the"
                                 f" section `{literal(arguments[0])}`.")
        elif verb in ("add", "flag", "text", "choice"):
            meaning = literal(arguments[4 if verb == "add" else -1])
            unit = literal(arguments[2]) if verb == "add" else ""
            if meaning:
                yield arguments[1], escaped(
                    meaning + (f" ({unit})" if unit else "")
                    + f"; key `{literal(arguments[0])}`.")


class Conventions:
    def __init__(self, names: list[Name]) -> None:
        self.keyed = {
            f"{name.scope}::{member}": meaning for name in names
            if name.name.startswith("describe")
            for member, meaning in described_members(name)}
        self.types = {name.qualified: name for name in names
                      if name.kind in ("class", "struct")}
        self.concepts = [name for name in names if name.kind == "concept"]
        self.commented = collections.defaultdict(list)
        for name in names:
            if name.comment and name.kind != "file":
                self.commented[name.header, name.scope].append(name)

    def explain(self, name: Name) -> str:
        """Empty if the name needs a comment."""
        return (self.as_parameter(name) or self.as_usual(name)
                or self.as_neighbour(name) or self.as_required(name)
                or self.as_mentioned(name))

    def addition(self, name: Name) -> str:
        """What the reference adds to a name's own comment."""
        if name.qualified in self.types and name.scope == "rugose":
            return f"The page of {name.header} says more."
        return self.as_parameter(name)

    def as_parameter(self, name: Name) -> str:
        """A data member that `describe` lists has its key's meaning."""
        is_data = name.kind == "variable"
        return self.keyed.get(name.qualified, "") if is_data else ""

    def as_usual(self, name: Name) -> str:
        """Members that mean the same in every type."""
        if name.scope not in self.types or name.kind == "variable":
            return ""
        owner = name.scope.rpartition("::")[2]
        if re.search(r"=\s*delete$", name.arguments):
            return "Not allowed."
        if name.name == "~" + owner:
            return "Releases what it holds."
        if name.name in (owner, "operator="):
            if re.match(rf"\((const )?{owner} &&?\w*\)", name.arguments):
                return "Copies or moves another."
            if name.arguments.startswith("()"):
                return "Builds it with its defaults."
            if re.match(r"\([^,]*Params\b[^,]*\)", name.arguments):
                return "Checks the parameters, and builds it from them."
        return USUAL.get(name.name, "")

    def as_neighbour(self, name: Name) -> str:
        """One comment serves all the names of a declaration, and an overload
        that follows closely."""
        for other in self.commented[name.header, name.scope]:
            overload = (other.name == name.name and 0 < name.line
                        - max(other.line, other.body.stop - 1) <= 2)
            if other.line == name.line or overload:
                return escaped(other.comment)
        return ""

    def as_required(self, name: Name) -> str:
        """A type whose comment names a concept leaves to that concept the
        members that it asks for."""
        owner = self.types.get(name.scope)
        for concept in self.concepts:
            if (owner and re.search(rf"\b{concept.name}\b", owner.comment)
                    and re.search(rf"(\.|::){re.escape(name.name)}\b",
                                  concept.definition)):
                return f"As {concept.qualified} asks."
        return ""

    def as_mentioned(self, name: Name) -> str:
        """A data member that the comment of its type explains by name."""
        owner = self.types.get(name.scope)
        words = name.name.replace("_", "[_ ]")
        if (owner and name.kind == "variable"
                and re.search(rf"\b{words}\b", owner.comment, re.I)):
            return "See the description of the type."
        return ""


def supplement(explained: list[tuple[Name, str]]) -> str:
    """The explanations, as comments for Doxygen."""
    blocks = []
    for name, words in explained:
        if name.kind == "function":
            signature = re.sub(r"\s*=\s*(delete|default|0)$", "",
                               name.arguments)
            target = f"@fn {name.qualified}{signature}"
        elif name.kind != "enumvalue":
            target = f"@{name.kind.replace('variable', 'var')} " \
                     f"{name.qualified}"
        else:
            continue
        part = "details" if name.comment else "brief"
        blocks.append(f"/** {target}\n@{part} {words}\n*/\n")
    return "".join(blocks)
