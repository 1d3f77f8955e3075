"""Reads what a compiler, given as arguments, says of a user's mistakes."""
import os
import pathlib
import re
import subprocess
import sys
import unittest

SOURCE = pathlib.Path(__file__).with_name("wrong_policies.cpp")
MOST_LINES = 40
ASSERTED = """
#include <rugose/automaton/lockstep.hpp>
#include <rugose/hybrid/column_water.hpp>
#include <rugose/hybrid/osmotic_film.hpp>
#include <rugose/hybrid/sheet_wrinkling.hpp>
#include <rugose/hybrid/wrinkling.hpp>
using namespace rugose;
struct Keys { void describe(Parameters list); };
Keys keys = validated(Keys{});
template <class Motion, class Mechanics, class Plate, class Set = Methods<>>
using With = Hybrid<Deb<>, SubtilisRules, Mechanics, Plate, Set, Motion>;
bool a = With<SlidingSheet<>, Poroelastic<>, NoPlate>::moves;
bool b = With<NoMotion, ColumnWater<>, NoPlate>::moves;
bool c = With<SlidingSheet<>, NoMechanics, Wrinkling<>>::moves;
bool d = With<OsmoticFilm, NoMechanics, SheetWrinkling<>>::moves;
bool e = With<OsmoticFilm, NoMechanics, NoPlate, Methods<Upwards>>::moves;
struct Team { static Ranks& ranks(); };
template <class Placer> using Split = Methods<Placer, Multigrid, Team>;
bool f = With<NoMotion, NoMechanics, NoPlate, Split<NearestAir>>::moves;
bool g = With<NoMotion, Poroelastic<>, NoPlate, Split<Lockstep>>::moves;
bool h = With<NoMotion, NoMechanics, Wrinkling<>, Split<Lockstep>>::moves;
"""


def compile_alone(*arguments, source=""):
    unlimited = ["-ferror-limit=0"] if "clang" in sys.argv[1] else []
    return subprocess.run(
        [*sys.argv[1:], "-std=c++20", "-fsyntax-only", *unlimited, *arguments],
        input=source, text=True, capture_output=True,
        env={**os.environ, "LC_ALL": "C"})


class WrongPoliciesTest(unittest.TestCase):
    def test_each_message_names_the_concept_and_what_is_missing(self):
        output = compile_alone(SOURCE).stderr
        parts = re.split(r"wrong_policies\.cpp:(\d+):\d+: error", output)
        messages = dict(zip(map(int, parts[1::2]), parts[2::2]))
        lines = SOURCE.read_text().splitlines()
        expected = {number + 2: line[len("// expect: "):].split(", ")
                    for number, line in enumerate(lines)
                    if line.startswith("// expect: ")}
        self.assertEqual(list(messages), list(expected), output)
        for line, (concept, missing) in expected.items():
            with self.subTest(line=line):
                self.assertRegex(messages[line],
                                 rf"satisf.* '(rugose::)?{concept}\b")
                self.assertIn(missing, messages[line])
                self.assertLess(messages[line].count("\n"), MOST_LINES)

    def test_a_copied_list_and_policies_that_clash_are_named(self):
        output = compile_alone("-xc++", "-", source=ASSERTED).stderr
        for words in ("describe must take its list by",
                      "would count its in-plane stress a second time",
                      "ColumnWater needs a motion policy",
                      "cannot be split over ranks; use Lockstep",
                      "mixture of a glued colony cannot be split",
                      "this plate cannot be split",
                      "Wrinkling does not move with the colony",
                      "SheetWrinkling takes its stress from",
                      "it takes no placement policy"):
            self.assertRegex(output, "error: .*" + words)

    def test_fast_math_gets_a_warning_even_from_a_system_header(self):
        folder = SOURCE.parents[2] / "include"
        for flag in "-ffast-math", "-Ofast", "-ffinite-math-only", "-O3":
            result = compile_alone(
                flag, "-Werror", "-isystem", folder, "-xc++", "-",
                source="#include <rugose/core/error.hpp>")
            self.assertEqual(result.returncode, 0, result.stderr)
            self.assertEqual("gives wrong results" in result.stderr,
                             flag != "-O3", flag)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
