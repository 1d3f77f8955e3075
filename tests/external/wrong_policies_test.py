"""Reads what a compiler, given as arguments, says of wrong_policies.cpp."""
import os
import pathlib
import re
import subprocess
import sys
import unittest

SOURCE = pathlib.Path(__file__).with_name("wrong_policies.cpp")
MOST_LINES = 40


class WrongPoliciesTest(unittest.TestCase):
    def test_each_message_names_the_concept_and_what_is_missing(self):
        output = subprocess.run(
            [*sys.argv[1:], "-std=c++20", "-fsyntax-only", SOURCE], text=True,
            capture_output=True, env={**os.environ, "LC_ALL": "C"}).stderr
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


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
