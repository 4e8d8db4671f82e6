"""Findings, critical paths and traces, on programs whose bottleneck is known."""
import collections
import json

from scratch import Scratch

AWKWARD = r'</script><b>"=1+1\\'
NAMES = """
#include <lapse.h>
#include <mpi.h>
int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  lapse_region_begin(argv[1]);
  lapse_counter(argv[1], 2.5);
  MPI_Barrier(MPI_COMM_WORLD);
  lapse_region_end(argv[1]);
  return MPI_Finalize();
}"""
# Every protocol and every way of waiting, on a machine that has all the costs.
DETAILS = " ".join(
    f"--set {setting}"
    for setting in [
        "node.ranks=2",
        "library.node_inline_limit=64",
        "library.exchange_overhead=70ns",
        "library.jitter=50ns",
        "library.connection_time=3us",
        "library.self_overhead=30ns",
        "network.burst=3000",
        "network.ack_size=60",
        "network.send_buffer=20000",
    ]
)


class Recording(Scratch):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.write("names.c", NAMES)
        cls.output_of(
            "lapse-cc -O2 -g $SOURCE/examples/bottlenecks.c -o bottlenecks && lapse-cc names.c -o names && "
            "lapse-cc -O2 -g $SOURCE/examples/patterns.c -o patterns"
        )

    def recorded(self, arguments):
        result = self.result_of("--record " + arguments)
        parts = result["recording"]["critical_path"]["picoseconds"]
        self.assertEqual(sum(parts.values()), result["predicted_picoseconds"])
        self.assertGreaterEqual(min(parts.values()), 0)
        return result

    def test_the_finding_names_the_bottleneck(self):
        for bottleneck, kind, words in [
            ("slow", "slow_rank", "Rank 10 is a slow rank"),
            ("link", "hot_link", "→ node 0 is busy"),
            ("chain", "latency", "chain of small messages"),
            ("serial", "serial_section", "rank 0 computes alone"),
            ("turns", "serialised", "in turn"),
            ("even", "computation", "well balanced"),
        ]:
            with self.subTest(bottleneck):
                finding = self.recorded(f"-n 16 ./bottlenecks {bottleneck}")["recording"]["finding"]
                self.assertEqual(finding["kind"], kind)
                self.assertIn(words, finding["text"])
                if bottleneck != "even":
                    self.assertRegex(finding["text"], r"MPI_\w+ at bottlenecks.c:\d+")

    def test_a_chain_has_the_path_of_its_closed_form(self):
        self.write(
            "m.json",
            """{"library": {"send_overhead": "1us", "receive_overhead": "2us"},
                                 "network": {"latency": "5us", "bandwidth": "1GB/s"}}""",
        )
        path = self.recorded("-n 4 --machine m.json ./bottlenecks chain 3")["recording"]["critical_path"]
        self.assertEqual(path["messages"], 12)
        self.assertEqual(
            {part: time for part, time in path["picoseconds"].items() if time},
            {"overhead": 12 * 3_000_000, "latency": 12 * 5_000_000, "bandwidth": 12 * 8000},
        )

    def test_recording_changes_no_time_and_its_path_adds_up(self):
        for pattern in ("ring", "halo", "poll", "allreduce", "alltoall", "farm"):
            for options, size in (("-j 1", 40000), (f"-j 1 {DETAILS}", 1000), ("-j 2 --machine paragon", 64)):
                with self.subTest(pattern=pattern, options=options):
                    run = f"-n 6 {options} ./patterns {pattern} 4 {size}"
                    plain = self.result_of(run.replace("-j 2", "-j 1"))
                    self.assertNotIn("recording", plain)
                    self.assertEqual(
                        self.recorded(run)["predicted_picoseconds"], plain["predicted_picoseconds"]
                    )

    def test_the_chrome_trace_nests_and_pairs_its_messages(self):
        result = self.result_of("-n 5 -j 2 --trace trace.json ./bottlenecks slow")
        events = json.loads(self.read("trace.json"))["traceEvents"]
        phases = collections.defaultdict(list)
        depths = collections.Counter()
        for event in events:
            phases[event["ph"]].append(event)
            depths[event["pid"]] += {"B": 1, "E": -1}.get(event["ph"], 0)
            self.assertGreaterEqual(depths[event["pid"]], 0)
        self.assertEqual(set(depths.values()), {0})
        self.assertEqual(len(phases["s"]), result["messages"])
        self.assertEqual(
            sorted(event["id"] for event in phases["s"]), sorted(event["id"] for event in phases["f"])
        )
        self.assertEqual(sum(event["name"] == "solve" for event in phases["B"]), 5 * 10)
        self.assertEqual(len(phases["C"]), 5 * 10)

    def test_otf2_print_reads_the_archive(self):
        for run in ("./bottlenecks slow", f"{DETAILS} ./patterns poll 3 1000"):
            result = self.result_of(f"-n 5 --trace trace.otf2 {run}")
            done = self.shell("otf2-print -Werror -A trace.otf2")
            self.assertEqual((done.returncode, done.stderr), (0, ""))
            kinds = collections.Counter(line.split()[0] for line in done.stdout.splitlines() if line.strip())
            self.assertEqual(kinds["MPI_SEND"], result["messages"])
            self.assertEqual(kinds["MPI_RECV"], result["messages"])
            self.assertEqual(kinds["ENTER"], kinds["LEAVE"])

    def test_names_stay_text_in_traces(self):
        self.output_of(f"lapse-run -n 2 --trace names.json ./names '{AWKWARD}'")
        events = json.loads(self.read("names.json"))["traceEvents"]
        self.assertEqual([event["ph"] for event in events if event.get("name") == AWKWARD], ["B", "C"] * 2)

    def test_an_unwritable_path_is_refused_before_the_run(self):
        for option in ("--report", "--trace", "--json"):
            self.assertRefused(f"lapse-run -n 1 {option} nowhere/file touch ran", "nowhere/file")
        self.assertFalse((self.path / "ran").exists())

    def test_a_failed_run_leaves_the_old_files(self):
        self.output_of("mkdir kept && echo old > kept/page.html && echo old > kept/trace.json")
        done = self.shell(
            "lapse-run -n 4 --stop-at 1us --report kept/page.html --trace kept/trace.json ./bottlenecks slow"
        )
        self.assertEqual(done.returncode, 3)
        self.assertEqual(self.output_of("ls -A kept; cat kept/*"), "page.html\ntrace.json\nold\nold\n")
