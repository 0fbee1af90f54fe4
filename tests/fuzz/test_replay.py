"""Runs each fuzz target on its seeds and on a fixed series of changes to them."""
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

from seeds import write_seeds

REPLAY = os.environ["FUZZ_REPLAY"]
ROUNDS = 1000


class ReplayTest(unittest.TestCase):
    def test_every_target(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        write_seeds(folder)
        targets = subprocess.check_output([REPLAY], text=True).split()
        self.assertIn("framer", targets)
        for target in targets:
            with self.subTest(target):
                (folder / "last-input").write_bytes(b"")
                result = subprocess.run([REPLAY, target, target, str(ROUNDS)], cwd=folder,
                                        capture_output=True, text=True, errors="replace")
                self.assertEqual(result.returncode, 0,
                                 f"{result.stderr}\nInput: {(folder / 'last-input').read_bytes()}")


if __name__ == "__main__":
    unittest.main()
