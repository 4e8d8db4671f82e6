"""lapse calibrate, fit and validate, with real Open MPI. Accuracy is judged in benchmarks/, so the programs
here take a time that no load on the machine can shorten, and the bounds are wide."""
import json
import os
import unittest

from scratch import Scratch

# Natively it waits for the clock, and simulated it computes.
PROGRAM = """
#include <lapse.h>
#include <mpi.h>
#include <stdlib.h>
#include <unistd.h>
volatile int sink;
int main(int argc, char** argv) {
  usleep(300000);
  MPI_Init(&argc, &argv);
  if (!lapse_charge(0)) usleep(200000);
  for (int i = 0; i < 1000000; i++) sink = i;
  MPI_Finalize();
  return argc > 1 ? atoi(argv[1]) : 0;
}"""
MACHINE = """{
  // kept
  "node": {
    "instruction_time": "1ns"  // a guess
  },
  "network": { "latency": "1us" }
}
"""


class Commands(Scratch):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.write("program.c", PROGRAM)
        cls.write("m.json", MACHINE)
        cls.output_of("lapse-cc -O1 program.c -o program")

    def validation(self, arguments, status=0):
        done = self.shell(f"lapse validate --runs 2 --json rows.json {arguments}")
        self.assertEqual(done.returncode, status, done.stderr)
        return done.stdout, json.loads(self.read("rows.json"))["rows"]

    def test_calibrate_writes_a_machine_that_runs(self):
        self.output_of("lapse calibrate -o here.json", 200)
        machine = json.loads(self.output_of("lapse machines here.json"))
        self.assertTrue(self.result_of("-n 1 --machine here.json ./program")["calibrated"])
        beyond = self.shell(f"lapse-run -n {machine['node']['ranks'] + 1} --machine here.json ./program")
        self.assertIn("the network is uncalibrated", beyond.stderr)
        if machine["node"]["ranks"] > 1:
            # Open MPI's documented 4 KiB includes its header.
            self.assertIn(int(machine["library"]["node_eager_limit"].rstrip("B")), range(4000, 4096))
            self.assertIn("// Within a node. The fit is within", self.read("here.json"))

    def test_calibrate_finds_the_links_of_a_real_network(self):
        if self.shell('"$SOURCE/scripts/testbed" 1 none true').returncode != 0:
            self.skipTest("making network namespaces needs root and iproute2")
        calibrate = 'lapse calibrate -o net.json --hostfile "$TESTBED_HOSTFILE"'
        self.output_of(f"\"$SOURCE/scripts/testbed\" 3 50mbit sh -c '{calibrate}'", 250)
        machine = json.loads(self.output_of("lapse machines net.json"))
        self.assertEqual(machine["node"]["ranks"], 1)
        # TCP's documented 64 KiB includes the header too.
        self.assertIn(int(machine["library"]["eager_limit"].rstrip("B")), range(65400, 65536))
        self.output_of('lapse-cc -O1 "$SOURCE/examples/patterns.c" -o patterns')
        result = self.result_of("-n 3 --machine net.json ./patterns ring 4 1000000")
        self.assertTrue(result["calibrated"])
        # One message at a time crosses links of 50 Mbit/s.
        self.assertTrue(0.9 < result["predicted_seconds"] / (8 * result["bytes"] / 50e6) < 3, result)

    def test_the_ring_probe_times_each_small_size(self):
        probe = '"$(dirname "$(command -v lapse)")/../lib/lapse/lapse-probe"'
        output = self.output_of(f"mpirun --oversubscribe -n 3 {probe} ring")
        figures = [line.split() for line in output.splitlines() if line.startswith("figure one_way")]
        self.assertEqual([int(words[2]) for words in figures], [8, 64, 256, 512, 1024, 2048, 4096])
        self.assertTrue(all(float(words[3]) > 0 for words in figures))

    def test_fit_makes_the_prediction_equal_the_native_time(self):
        done = self.shell("lapse fit --machine m.json -o fitted.json -n 1 --runs 1 ./program")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertIn("// kept", self.read("fitted.json"))
        self.assertEqual(self.read("m.json"), MACHINE)
        native = float(done.stderr.split("a native run of ")[1].split(" ms")[0]) / 1000
        self.assertGreaterEqual(native, 0.2)
        self.assertAlmostEqual(
            self.result_of("-n 1 --machine fitted.json ./program")["predicted_seconds"] / native,
            1,
            delta=0.003,
        )

    def test_fit_clears_a_presets_mark_from_the_node_alone(self):
        self.output_of("lapse fit -o preset.json -n 1 --runs 1 ./program")
        self.assertIn("the machine is uncalibrated", self.shell("lapse-run -n 2 ./program").stderr)
        self.assertIn(
            "the network is uncalibrated", self.shell("lapse-run -n 2 --machine preset.json ./program").stderr
        )

    def test_validate_reports_the_error_and_judges_it(self):
        table, (row,) = self.validation("--machine m.json -n 1 --tolerance 50 ./program", 1)
        self.assertEqual(
            row["predicted_seconds"], self.result_of("-n 1 --machine m.json ./program")["predicted_seconds"]
        )
        self.assertEqual(len(row["native_seconds"]), 2)
        self.assertGreaterEqual(min(row["native_seconds"]), 0.2)
        self.assertAlmostEqual(
            row["error"], row["predicted_seconds"] / row["measured_seconds"] - 1, delta=0.01
        )
        self.assertIn(f"{100 * row['error']:+.1f} %", table)
        self.validation("--machine m.json -n 1 --tolerance 100% ./program")

    def test_an_oversubscribed_run_is_not_the_truth(self):
        ranks = len(os.sched_getaffinity(0)) + 1
        table, (row,) = self.validation(f"-n {ranks} --tolerance 1000 ./program", 1)
        self.assertIn("not measured", table)
        self.assertEqual((row["measured_seconds"], row["oversubscribed"]), (None, True))
        # A host file may promise slots that have no cores.
        self.write("hosts", f"localhost slots={ranks}\n")
        crowded = f"-n {ranks} --hostfile hosts --mpirun='--bind-to none'"
        self.assertIsNone(self.validation(f"{crowded} ./program")[1][0]["error"])
        self.assertIn("oversubscribed: ", self.validation(f"{crowded} --oversubscribe ./program")[0])
        self.assertRefused(f"lapse fit -o no.json -n {ranks} ./program", "meaningless")

    @unittest.skipUnless(os.path.exists("/usr/bin/mpif90"), "needs mpif90")
    def test_a_fortran_program_is_timed_too(self):
        self.write("f.f90", "use mpi\ncall MPI_Init(i)\ncall sleep(1)\ncall MPI_Finalize(i)\nend\n")
        self.output_of("mpif90 f.f90 -o f")
        row = self.validation("-n 1 ./f")[1][0]
        self.assertGreaterEqual(min(row["measured_seconds"], row["predicted_seconds"]), 1)

    def test_failures_and_bad_input_are_explained(self):
        for command, words in [
            ("validate -n 1 ./program 3", "ended with status 3"),
            ("validate -n 1 --native true ./program", "0 of the native run's 1 rank reached"),
            ("validate -n 1,x ./program", "-n: "),
            ("validate -n 1", "no program"),
            ("validate -n 1 --tolerance=-5 ./program", "--tolerance"),
            ("validate -n 1 --machine absent ./program", "no such preset"),
            ("fit -o no.json -n 1,2 ./program", "give one number"),
            ("fit -o nowhere/no.json -n 1 ./program", "nowhere/no.json"),
            ("calibrate -o no.json --hostfile absent", "absent"),
            ("calibrate", "-o is required"),
        ]:
            with self.subTest(command):
                self.assertRefused("lapse " + command, words)
        self.assertFalse((self.path / "no.json").exists())


# Two copies take turns to be late. With "more", one makes more calls, and with "none" neither makes any.
TURNS = """
#include <lapse.h>
#include <mpi.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
volatile int sink;
int main(int argc, char** argv) {
  const int first = mkdir("first", 0700) == 0;
  MPI_Init(&argc, &argv);
  if (!first && strcmp(argv[1], "fail") == 0) return 1;
  for (int step = 0; step < (first && strcmp(argv[1], "more") == 0 ? 24 : 20); step++) {
    if (!lapse_charge(0)) usleep((strcmp(argv[1], "slow") == 0 ? 0 : step % 2) == first ? 30000 : 1000);
    for (int i = 0; i < 10000; i++) sink = i;
    if (strcmp(argv[1], "none") != 0 && strcmp(argv[1], "slow") != 0) MPI_Barrier(MPI_COMM_WORLD);
  }
  if (first) rmdir("first");
  return MPI_Finalize();
}"""


@unittest.skipIf(len(os.sched_getaffinity(0)) < 2, "needs two cores")
class Copies(Scratch):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.write("turns.c", TURNS)
        node = {"ranks": 2, "slowdown": 7, "unevenness": 9, "latency": "1us"}
        cls.write("m.json", json.dumps({"node": node, "network": {"latency": "1us"}}))
        cls.output_of("lapse-cc -O1 turns.c -o turns")

    def fitted_node(self, arguments):
        self.output_of(f"lapse fit --machine m.json -o fitted.json -n 1 --runs 1 {arguments}")
        return json.loads(self.read("fitted.json"))["node"]

    def test_their_waits_for_each_other_are_the_unevenness(self):
        for how in ("same", "more"):
            node = self.fitted_node(f"./turns {how}")
            self.assertLess(node["slowdown"], 4)
            self.assertTrue(1.2 < node["unevenness"] < 6, node)

    def test_without_calls_they_show_only_the_slowdown(self):
        node = self.fitted_node("./turns none")
        self.assertLess(node["slowdown"], 4)
        self.assertEqual(node["unevenness"], 9)

    def test_without_calls_the_slowest_copy_can_raise_the_unevenness(self):
        node = self.fitted_node("--set node.unevenness=1 ./turns slow")
        self.assertTrue(1.2 < node["unevenness"] <= 2, node)

    def test_both_stay_if_a_copy_fails_or_the_clock_is_measured(self):
        for arguments in ("./turns fail", "--clock measured ./turns same"):
            node = self.fitted_node(arguments)
            self.assertEqual((node["slowdown"], node["unevenness"]), (7, 9))


# It loses 40 ms for each 16 MB that somebody reads before the receive is posted.
LOSES = """
#include <mpi.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>
enum { bytes = 16000000 };
volatile int sink;
int main(int argc, char** argv) {
  char* out = mmap(0, 2 * bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  memset(out, 1, 2 * bytes);
  MPI_Init(&argc, &argv);
  const int peer = strcmp(argv[1], "nobody") == 0 ? MPI_PROC_NULL : 0;
  MPI_Datatype type = MPI_BYTE;
  if (strcmp(argv[1], "gaps") == 0) MPI_Type_create_resized(MPI_DOUBLE, 0, 16, &type), MPI_Type_commit(&type);
  const int count = type == MPI_BYTE ? bytes : bytes / 16;
  for (int step = 0; step < 8; step++) {
    madvise(out + (4 << 20), 1, MADV_DONTNEED);
    unsigned char was_read = 0;
    MPI_Request request;
    MPI_Isend(out, count, type, peer, 0, MPI_COMM_WORLD, &request);
    mincore(out + (4 << 20), 1, &was_read);
    if (was_read & 1) usleep(40000);
    MPI_Recv(out + bytes, count, type, peer, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    for (int i = 0; i < 100000; i++) sink = i;
  }
  return MPI_Finalize();
}"""


@unittest.skipIf(len(os.sched_getaffinity(0)) < 2, "needs two cores")
class Reader(Scratch):
    def test_what_reading_a_send_buffer_costs_its_rank_is_the_refetch_rate(self):
        self.write("loses.c", LOSES)
        self.output_of("lapse-cc -O1 loses.c -o loses")
        node = {"ranks": 2, "latency": "1us", "refetch_rate": "7B/s"}
        machine = {"node": node, "library": {"eager_limit": 4000}, "network": {"latency": "1us"}}
        self.write("m.json", json.dumps(machine))

        def rate_for(arguments):
            self.output_of(f"lapse fit --machine m.json -o fitted.json -n 1 --runs 1 --no-copies {arguments}")
            return json.loads(self.read("fitted.json"))["node"]["refetch_rate"]

        self.assertRegex(rate_for("./loses all"), r"^([2-9]\d\d(\.\d+)?MB|[1-3](\.\d+)?GB)/s$")
        for arguments in ("./loses nobody", "./loses gaps", "--set library.eager_limit=16MB ./loses all"):
            self.assertEqual(rate_for(arguments), "unlimited", arguments)


class Libraries(Scratch):
    def test_time_in_an_uncounted_library_is_pointed_out(self):
        self.write(
            "work.c",
            """
            volatile long sink; void work(void) { for (long i = 0; i < 600000000; i++) sink = i; }""",
        )
        self.write(
            "main.c",
            """#include <mpi.h>
            void work(void); int main(void) { MPI_Init(0, 0); work(); return MPI_Finalize(); }""",
        )
        for compiler, warns in (("gcc", True), ("lapse-cc", False)):
            self.output_of(
                f"{compiler} -O1 -shared -fPIC work.c -o libwork.so && "
                "lapse-cc main.c -L. -lwork -Wl,-rpath,$PWD -o main"
            )
            said = self.shell("lapse-run -n 1 ./main").stderr
            self.assertEqual(
                "such as libwork.so, and counted as nothing; use --clock measured" in said, warns, said
            )
