"""Runs the commands of docs/tutorial.md, in order."""
import json
import os
import re
import unittest

from scratch import SOURCE, Scratch


class Tutorial(Scratch):
    @unittest.skipIf(len(os.sched_getaffinity(0)) < 2, "its native runs have two ranks")
    def test_its_commands_work(self):
        blocks = re.findall(r"```sh\n(.*?)```", (SOURCE / "docs/tutorial.md").read_text(), re.DOTALL)
        self.write("script", "".join(blocks))
        said = self.output_of("cp -r $SOURCE/examples . && sh -e script 2>&1", 360)
        self.assertEqual(len(set(re.findall(r"checksum \w+", said)[:2])), 1)
        self.assertRegex(said, r"\n +2 +\d.* [+-][\d.]+ %")
        self.assertIn("fitted to a native run", self.read("tutorial/relax.json"))
        self.assertRegex(self.read("tutorial/report.html"), r"MPI_Sendrecv at relax.c:\d+")
        self.assertEqual(len(json.loads(self.read("tutorial/sweep.json"))["points"]), 6)
