"""lapse sweep, against single runs."""
import csv
import json
import random
import shlex

from scratch import Scratch, mutations


class Sweep(Scratch):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.output_of("lapse-cc -O2 $SOURCE/examples/patterns.c -o patterns && cp patterns ./=sum")

    def test_every_point_equals_its_own_run(self):
        table = self.output_of(
            "lapse sweep -n 2,4 --set network.latency=1us,5us --set network.model=delay "
            "--json sweep.json --csv sweep.csv ./patterns ring {12/n}"
        )
        self.assertEqual(len(table.splitlines()), 5)
        sweep = json.loads(self.read("sweep.json"))
        self.assertEqual(sweep["scaling"], "strong")
        rows = list(csv.DictReader(self.read("sweep.csv").splitlines()))
        self.assertEqual(len(rows), 4)
        for point, row in zip(sweep["points"], rows):
            alone = self.result_of(
                f"-n {row['ranks']} --set network.latency={row['network.latency']} "
                f"--set network.model=delay ./patterns ring {12 // point['ranks']}"
            )
            self.assertEqual(point["predicted_seconds"], alone["predicted_seconds"])
            self.assertEqual(float(row["predicted_seconds"]), alone["predicted_seconds"])
        two, four = sweep["points"][:2]
        self.assertAlmostEqual(four["speedup"], two["predicted_seconds"] / four["predicted_seconds"])
        self.assertAlmostEqual(four["efficiency"], four["speedup"] / 2)

    def test_a_failed_point_loses_no_other(self):
        self.assertRefused(
            "lapse sweep -n 1,2,4 --json sweep.json ./patterns halo {2*sqrt\\(n\\)}", "1 rank: failed", 1
        )
        sweep = json.loads(self.read("sweep.json"))
        self.assertEqual(sweep["scaling"], "weak")
        self.assertEqual(
            [(point["command"][2], point["error"] is None) for point in sweep["points"]],
            [("2", False), ("3", True), ("4", True)],
        )

    def test_a_spreadsheet_sees_no_formula(self):
        self.output_of("lapse sweep -n 2 --csv sweep.csv =sum ring 1 '8,\"x\"'")
        (row,) = csv.DictReader(self.read("sweep.csv").splitlines())
        self.assertEqual(row["command"], "'=sum ring 1 '8,\"x\"'")

    def test_bad_input_is_refused_before_any_run(self):
        for options, words in [
            ("-n 0", "-n"),
            ("-n 2 --set network.latncy=1us,2us", "latency"),
            ("-n 2 --csv nowhere/x.csv", "nowhere/x.csv"),
            ("-n 2 --scaling wide", "strong or weak"),
            ("-n 2 --wrong", "unknown option"),
        ]:
            self.assertRefused(f"lapse sweep {options} touch ran", words)
        self.assertFalse((self.path / "ran").exists())

    def test_no_formula_or_list_crashes_it(self):
        dice = random.Random(1)
        lines = [
            f"-n 2,4 ./absent {shlex.quote(formula)}"
            for formula in mutations(dice, "x={(128*sqrt(n)+n^2)/3-1}", "(){}^*/-+n.09e ", 80)
        ]
        lines += [
            f"-n 2 --set {shlex.quote(setting)} ./absent"
            for setting in mutations(dice, 'network.topology.dims=[2,2],"4x4"', '[]{}",=\\', 40)
        ]
        for line in lines:
            self.assertIn(self.shell("lapse sweep " + line, 20).returncode, (1, 2), line)
