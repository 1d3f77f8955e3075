"""Reads the field files with VTK's own reader."""
import pathlib
import unittest
from xml.etree import ElementTree

from vtkmodules.vtkIOXML import vtkXMLImageDataReader


class VtkTest(unittest.TestCase):
    def check(self, name, dimensions):
        folder = pathlib.Path("samples", name)
        entries = ElementTree.parse(folder / "fields.pvd").findall("*/DataSet")
        times = [float(entry.get("timestep")) for entry in entries]
        self.assertEqual(times, [0, 0.5, 1, 2])
        for time, entry in zip(times, entries):
            reader = vtkXMLImageDataReader()
            reader.SetFileName(str(folder / entry.get("file")))
            reader.Update()
            image = reader.GetOutput()
            self.assertEqual(image.GetDimensions(), dimensions)
            self.assertEqual(image.GetOrigin(), (-19.75, -15.5, 2.25))
            self.assertEqual(image.GetSpacing(), (0.5, 1, 0.25))
            ramp = image.GetPointData().GetArray("ramp")
            side = image.GetPointData().GetArray("side")
            names = image.GetFieldData().GetAbstractArray("side_names")
            self.assertEqual([names.GetValue(code) for code
                              in range(names.GetNumberOfValues())],
                             ["west", "east"])
            for point in range(image.GetNumberOfPoints() - 1, -1, -7):
                x, y, z = image.GetPoint(point)
                self.assertEqual(ramp.GetTuple1(point),
                                 (1 + time) * (x + 2 * y + 3 * z))
                self.assertEqual(side.GetTuple1(point), x >= 0)

    def test_volume(self):
        self.check("volume", (80, 32, 40))

    def test_plane(self):
        self.check("plane", (900, 32, 1))

    def test_lines(self):
        self.check("line", (80, 1, 1))
        self.check("column", (1, 1, 40))


if __name__ == "__main__":
    unittest.main()
