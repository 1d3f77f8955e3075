"""Uses reports in Chromium, and leaves a screenshot beside each."""
import os
import pathlib
import shutil
import subprocess
import sys
import unittest

from browser import Browser

CHROMIUM = shutil.which(os.environ.get("RUGOSE_CHROMIUM", "chromium"))
COMMAND = os.environ["RUGOSE_COMMAND"]
SCENARIOS = pathlib.Path(__file__).parents[2] / "examples/scenarios"
SURFACE = "#surface canvas"
RAMP = "#fields figure:first-child"


class ReportTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.browser = Browser(CHROMIUM)
        cls.addClassCleanup(cls.browser.close)

    def open(self, folder):
        page = pathlib.Path(folder, "report.html")
        self.browser.open(page)
        self.assertEqual(self.browser.problems, [])
        self.assertEqual(self.browser.requests, [page.resolve().as_uri()])

    def tearDown(self):
        self.assertEqual(self.browser.problems, [])

    def read(self, selector, member="innerText"):
        return self.browser.evaluate(
            f"document.querySelector('{selector}').{member}")

    def colour(self, selector, x, y):
        return self.browser.evaluate(f"""{{
          const canvas = document.querySelector('{selector}');
          const pixel = new OffscreenCanvas(1, 1).getContext('2d');
          pixel.drawImage(canvas, -Math.round({x} * canvas.width),
                          -Math.round({y} * canvas.height));
          [...pixel.getImageData(0, 0, 1, 1).data];
        }}""")

    def is_west(self, x):
        red, _, blue, opacity = self.colour(SURFACE, x, 0.5)
        self.assertEqual(opacity, 255)
        return blue > red

    def ramp_at(self, x, y):
        self.browser.mouse("Moved", RAMP + " canvas", x, y)
        return float(self.read(RAMP + " output")[2:].replace("−", "-"))

    def test_slices_show_the_values_at_their_places(self):
        self.open("samples/volume")
        self.browser.screenshot(pathlib.Path("samples/volume/report.png"))
        # At t = 2, x = 10.25, y = 0.5 and z = 9.75, to one level in 250.
        self.assertAlmostEqual(self.ramp_at(60.5 / 80, 9.5 / 40), 121.5,
                               delta=1)
        self.read("#plane", "value = 'yz'")
        self.read("#plane", "dispatchEvent(new Event('change'))")
        self.assertIn("x = 0.25 µm", self.read("#fields .hint"))
        # At y = -11.5 and z = 4.75.
        self.assertAlmostEqual(self.ramp_at(4.5 / 32, 29.5 / 40), -25.5,
                               delta=1)

    def test_legends_and_scale_bars_match_the_pictures(self):
        self.open("samples/volume")
        side = "#fields figure:last-child"
        self.assertEqual(self.read(side + " .legend").split(),
                         ["west", "east"])
        self.assertEqual(self.colour(side + " canvas", 0.2, 0.5),
                         [0x00, 0x72, 0xB2, 255])
        self.assertEqual(self.read(side + " .scale").strip(), "10 µm")
        self.assertAlmostEqual(self.read(side + " .scale i", "clientWidth"),
                               self.read(side + " canvas", "clientWidth") / 4,
                               delta=1)
        self.assertIn("area (µm²)", self.read("#series"))
        self.assertIn("time (h)", self.read("#series svg", "textContent"))

    def test_the_slider_and_play_move_through_time(self):
        self.open("samples/volume")
        self.assertEqual(self.read("#series output"), "4")
        last = self.read(SURFACE, "toDataURL()")
        self.browser.click("#time", 1 / 3)
        self.assertEqual(self.read("#now"), "t = 0.5 h")
        self.assertEqual(self.read("#series output"), "0.25")
        self.assertTrue(self.read(SURFACE, "toDataURL()") != last)
        self.browser.click("#play")
        self.browser.evaluate("""new Promise(done => setInterval(() =>
          document.querySelector('#play').innerText === 'Play' && done()))""")
        self.assertEqual(self.read("#now"), "t = 2 h")
        self.assertTrue(self.read(SURFACE, "toDataURL()") == last)

    def test_dragging_turns_the_surface(self):
        self.open("samples/volume")
        self.browser.click("#paint-top")
        self.browser.click("#above")
        self.assertEqual([self.is_west(0.4), self.is_west(0.6)], [True, False])
        half_turn = 150 * 3.14 / self.read(SURFACE, "clientWidth")
        self.browser.mouse("Pressed", SURFACE, 0.1, 0.5)
        self.browser.mouse("Moved", SURFACE, 0.1 + half_turn, 0.5)
        self.browser.mouse("Released", SURFACE, 0.1 + half_turn, 0.5)
        self.assertEqual([self.is_west(0.4), self.is_west(0.6)], [False, True])

    def test_a_colony_opens_as_cream_wrinkles_on_amber_agar(self):
        self.open("samples/colony")
        self.browser.screenshot(pathlib.Path("samples/colony/report.png"))
        agar = self.colour(SURFACE, 0.12, 0.5)
        self.assertGreater(agar[0], 3 * agar[2])
        across = [self.colour(SURFACE, 0.4 + step / 200, 0.5)
                  for step in range(40)]
        for red, green, blue, _ in across:
            self.assertTrue(red > green > blue > agar[2])
        reds = [colour[0] for colour in across]
        self.assertGreater(max(reds), 235)
        self.assertLess(min(reds), 185)

    def test_one_click_shows_what_lies_on_top(self):
        self.open("samples/colony")
        self.browser.click("#paint-top")
        self.assertEqual(self.read("#surface .legend").split(),
                         ["agar", "eps"])
        red, green, _, _ = self.colour(SURFACE, 0.5, 0.5)
        self.assertGreater(green, red + 40)

    def test_the_scale_bar_measures_the_colony(self):
        self.open("samples/colony")
        self.browser.click("#above")
        covered = sum(self.colour(SURFACE, step / 200, 0.5)[2] > 50
                      for step in range(200)) / 200
        bar = (self.read("#surface .scale i", "clientWidth")
               / self.read(SURFACE, "clientWidth"))
        self.assertEqual(self.read("#surface .scale").split()[:2],
                         ["1000", "µm"])
        self.assertAlmostEqual(1000 * covered / bar, 3200, delta=100)

    def test_a_wide_plane_is_thinned_and_says_so(self):
        self.open("samples/plane")
        self.assertIn("One value in 3", self.read("#fields .hint"))
        # At x = 205.25, y = 0.5 and z = 2.25.
        self.assertAlmostEqual(self.ramp_at(150.5 / 300, 15.5 / 32), 639,
                               delta=8)

    def test_lines_are_plotted_and_text_stays_text(self):
        for name, axis in (("line", "x (µm)"), ("column", "z (µm)")):
            self.open("samples/" + name)
            self.assertIn(axis, self.read(RAMP + " svg", "textContent"))
            self.assertTrue(self.read("#surface", "hidden"))
        self.assertEqual(self.read("h1"), "</title><b>sample")
        self.assertEqual(self.read("#notes"), "A <b>note</b>")
        self.assertEqual(self.read("#parameters", "textContent"),
                         'rate = "2 /h"  # A rate\n')

    def test_an_empty_report_says_so(self):
        self.open("samples/empty")
        self.assertEqual(self.read("#status"), "Nothing was observed.")

    def test_the_report_of_every_scenario_opens(self):
        names = sorted(file.stem for file in SCENARIOS.glob("*.toml"))
        self.assertIn("colony", names)
        for name in names:
            with self.subTest(name):
                folder = pathlib.Path("scenarios", name)
                subprocess.check_output(
                    [COMMAND, "run", name, "--out", folder, "--force", "--set",
                     "time.end=0", "--set", "output.fields=false"])
                self.open(folder)
                columns = (folder / "series.csv").read_text().split()[0]
                plots = self.read("#series .cards", "children.length")
                self.assertEqual(plots, columns.count(","))
                self.assertEqual(self.read("#fields", "hidden"),
                                 not (folder / "pictures").exists())


if __name__ == "__main__":
    if CHROMIUM is None:
        print("Skipped: install chromium, or name it in RUGOSE_CHROMIUM.")
        sys.exit(77)
    unittest.main()
