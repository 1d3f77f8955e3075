"""Reads what a compiler, given as arguments, says of a user's mistakes."""
import os
import pathlib
import re
import subprocess
import sys
import unittest

SOURCE = pathlib.Path(__file__).with_name("wrong_policies.cpp")
MOST_LINES = 40
COPIES = """
#include <rugose/hybrid/hybrid.hpp>
using namespace rugose;
struct Keys { void describe(Parameters list); };
Keys keys = validated(Keys{});
struct Mechanics {
  struct Workspace {};
  void solve(Workspace&, const MechanicsInput&, std::array<Array3<>, 6>&,
             MechanicalFields fields);
};
bool swells = Hybrid<Deb<>, SubtilisRules, Mechanics>::swells;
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

    def test_a_function_that_would_fill_a_copy_is_named(self):
        output = compile_alone("-xc++", "-", source=COPIES).stderr
        self.assertRegex(output, "error: .*describe must take its list by")
        self.assertRegex(output, "error: .*solve must take the stress and")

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
