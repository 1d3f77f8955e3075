"""Reads a checkpoint with h5py, and compares it with the run's series."""
import csv
import os
import subprocess
import unittest

import h5py


class CheckpointTest(unittest.TestCase):
    def test_the_saved_colony_is_the_one_in_the_last_row(self):
        settings = ["time.end=0.5", "box.width=24", "box.length=20",
                    "inoculum.shape=disc", "inoculum.diameter=16",
                    "output.pictures=false"]
        subprocess.run(
            [os.environ["RUGOSE_COMMAND"], "run", "colony", "--out", "saved",
             "--force", *(f"--set={each}" for each in settings)], check=True)
        with open("saved/series.csv") as series:
            last = list(csv.DictReader(series))[-1]
        with h5py.File("saved/checkpoint.h5", "r") as file:
            document = file["scenario"][:].tobytes().decode()
            self.assertIn('scenario = "colony"', document)
            self.assertEqual(file["model/clock/time"][0], 0.5)
            tissue = file["model/tissue"]
            self.assertEqual(tissue["consumed"][0],
                             float(last["nutrient_consumed"]))
            # Kinds count air, water, dead, and then the phenotypes.
            kinds = tissue["automaton/lattice/kinds"][:].reshape(-1, 20, 24)
            self.assertEqual((kinds >= 3).sum(), int(last["cells"]))
            self.assertEqual((kinds == 3).sum(), int(last["normal"]))
            self.assertEqual(2 * kinds.any(axis=(1, 2)).sum(),
                             float(last["height"]))
            self.assertEqual((tissue["cells/volume"][:] > 0).sum(),
                             (kinds >= 2).sum())


if __name__ == "__main__":
    unittest.main()
