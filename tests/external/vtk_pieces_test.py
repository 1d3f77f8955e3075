"""Reads the pieces of a run under mpirun, which the arguments start."""
import os
import pathlib
import subprocess
import sys
import tempfile
import unittest
from xml.etree import ElementTree

from vtkmodules.vtkIOXML import vtkXMLImageDataReader, vtkXMLPImageDataReader


def last_image(launcher, reader):
    with tempfile.TemporaryDirectory() as folder:
        keys = ("time.end=0.2", "placement.order=lockstep", "lineages=3",
                "output.pictures=false")
        subprocess.run([*launcher, os.environ["RUGOSE_COMMAND"], "run",
                        "colony", "--out", folder, "--threads", "1",
                        *(f"--set={key}" for key in keys)], check=True)
        index = ElementTree.parse(pathlib.Path(folder, "fields.pvd"))
        name = index.findall("*/DataSet")[-1].get("file")
        reader.SetFileName(str(pathlib.Path(folder, name)))
        reader.Update()
        return reader.GetOutput()


class PiecesTest(unittest.TestCase):
    def test_they_open_as_the_image_of_one_rank(self):
        whole = last_image([], vtkXMLImageDataReader())
        split = last_image([*sys.argv[1:], "-n", "3"],
                           vtkXMLPImageDataReader())
        self.assertEqual(split.GetExtent(), whole.GetExtent())
        self.assertEqual(split.GetBounds(), whole.GetBounds())
        names = split.GetFieldData().GetAbstractArray("phenotype_names")
        self.assertEqual(names.GetValue(2), "dead")
        arrays = whole.GetPointData()
        self.assertGreater(arrays.GetNumberOfArrays(), 10)
        for number in range(arrays.GetNumberOfArrays()):
            name = arrays.GetArrayName(number)
            found = split.GetPointData().GetArray(name)
            self.assertTrue(bytes(found) == bytes(arrays.GetArray(name)), name)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
