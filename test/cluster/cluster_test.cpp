// Simulations across four network namespaces, each with a name and shared memory of its own.
#include <catch2/catch.hpp>

#include "test/run/program.hpp"

namespace lapse::test {
namespace {

// The script runs on 10.77.0.1. `processes_on N` lists those of 10.77.0.N.
Outcome on_testbed(const Scratch& scratch, const std::string& script) {
  scratch.write("script", R"(set -e
    cp "$TESTBED_HOSTFILE" hosts
    processes_on() { ip netns pids "$(hostname | sed 's/1$//')$1"; }
    await() { until "$@"; do sleep 0.05; done; }
    )" + script);
  return scratch.run(R"("$SOURCE/scripts/testbed" 4 none sh script)", 120);
}

bool has_testbed() {
  static const bool works = Scratch().run(R"("$SOURCE/scripts/testbed" 1 none true)").status == 0;
  if (!works) WARN("skipped: making network namespaces needs root and iproute2");
  return works;
}

constexpr const char* runs_for_ever = R"(for (int turn = 0;; turn++) {
    MPI_Barrier(WORLD);
    if (turn == 3 && rank == 0) { puts("under way"); fflush(stdout); }
  })";

}  // namespace

TEST_CASE("a cluster gives the digits, the output and the trace of one host") {
  if (!has_testbed()) return;
  const Scratch scratch;
  scratch.output_of(R"(lapse-cc -O2 -g "$SOURCE/examples/relax.c" -o relax)");
  const Outcome outcome = on_testbed(scratch, R"(
    run() { name=$1; shift; lapse-run -n 16 --json $name.json --trace $name.trace "$@" ./relax 32 10 >$name.out; }
    run one -j 1
    run four --hostfile hosts
    run uneven --isolate -j 5 --host 10.77.0.4:2,10.77.0.2:3
    for name in one four uneven; do
      cmp one.out $name.out
      python3 -c 'import json, sys
one, other = ([json.load(open(name + end)) for end in (".json", ".trace")] for name in ("one", sys.argv[1]))
events = [sorted(json.dumps([e.get(k) for k in ("ph", "name", "tid", "ts", "dur")]) for e in run[1]["traceEvents"]) for run in (one, other)]
keys = "predicted_picoseconds", "computing_seconds", "waiting_seconds", "messages", "bytes"
print(other[0]["simulation"]["hosts"], other[0]["simulation"]["machines"], all(one[0][k] == other[0][k] for k in keys),
      len(events[0]) > 100 and events[0] == events[1])' $name
    done)");
  CAPTURE(outcome.err);
  CHECK(outcome.out == "1 1 True True\n4 4 True True\n5 2 True True\n");
  CHECK_FALSE(scratch.read("one.out").empty());
}

TEST_CASE("input, arguments, variables, the folder and the exit status cross machines") {
  if (!has_testbed()) return;
  const Scratch scratch;
  build_program(scratch, R"(long sum = 0, number;
    while (scanf("%ld", &number) == 1) sum += number;
    char name[99];
    gethostname(name, sizeof name);
    printf("%d on %s: %ld [%s] [%s] %d\n", rank, strrchr(name, '-') + 1, sum, argv[1], getenv("A"), access("mark", F_OK));
    MPI_Finalize();
    return rank == 2 ? 7 : 0;)");
  const Outcome outcome = on_testbed(scratch, R"(mkdir 'a b'; touch 'a b/mark'
    seq 200000 | A='$x "y"' lapse-run -H 10.77.0.3,10.77.0.1,10.77.0.2 -wdir 'a b' ../program "it's  so")");
  CAPTURE(outcome.err);
  CHECK(outcome.status == 7);
  CHECK(sorted_lines(outcome.out) ==
        "0 on 3: 20000100000 [it's  so] [$x \"y\"] 0\n1 on 1: 0 [it's  so] [$x \"y\"] 0\n2 on 2: 0 [it's  "
        "so] [$x \"y\"] 0\n");
}

TEST_CASE("a signal or the loss of a machine ends the run on all machines") {
  if (!has_testbed()) return;
  const Scratch scratch;
  build_program(scratch, runs_for_ever);
  const auto [blow, status, message] = GENERATE(table<std::string, int, std::string>({
      {"kill -TERM $run", 143, "8 ranks (0-7)"},
      {"kill -KILL $(processes_on 3) || true", 1, "lost 10.77.0.3:"},
      {"kill -KILL $run", 137, ""},
  }));
  const Outcome outcome = on_testbed(scratch, fmt::format(R"sh(
    lapse-run -n 8 --hostfile hosts ./program >out & run=$!
    await grep -qs 'under way' out
    for host in $(processes_on 2); do
      secret=$(tr '\0' '\n' <"/proc/$host/environ" | sed -n 's/^LAPSE_SECRET=//p')
      [ -z "$secret" ] || echo "$secret" >secret
    done
    cat /proc/[0-9]*/cmdline 2>/dev/null | grep -caFf secret || true
    {}
    status=0; wait $run || status=$?
    is_clear() {{ [ -z "$(processes_on 2; processes_on 3; processes_on 4)" ]; }}
    await is_clear
    exit $status)sh",
                                                          blow));
  CAPTURE(blow);
  CHECK(outcome.out == "0\n");
  CHECK(outcome.status == status);
  CHECK_THAT(outcome.err, Contains(message));
}

TEST_CASE("a machine that lacks the program is named") {
  if (!has_testbed()) return;
  const Scratch scratch;
  build_program(scratch, "");
  // Each machine has a /dev/shm of its own.
  const Outcome outcome =
      on_testbed(scratch, R"(unshare --mount sh -c 'mount -t tmpfs tmpfs /dev/shm; cp program /dev/shm
    lapse-run -n 2 -H 10.77.0.1,10.77.0.4 /dev/shm/program')");
  CHECK(outcome.status == 127);
  CHECK_THAT(outcome.err, Contains("on 10.77.0.4, rank 1: cannot start /dev/shm/program: No such file"));
}

}  // namespace lapse::test
