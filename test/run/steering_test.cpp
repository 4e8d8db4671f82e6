// What a user can do about a long run: watch it, look into it, pause it, stop it and debug it.
#include "test/run/program.hpp"

namespace lapse::test {
namespace {

void build_endless(const Scratch& scratch) {
  build_program(
      scratch,
      R"(if (rank == 0) { puts("started"); for (;;) MPI_Iprobe(1, 0, WORLD, &argc, MPI_STATUS_IGNORE); }
    MPI_Recv(0, 0, MPI_INT, 0, 8, WORLD, MPI_STATUS_IGNORE);)");
}

// Runs a command on a terminal, as a job of its own, and types each key once its cue has appeared.
constexpr const char* terminal = R"(import os, pty, sys
command, *script = sys.argv[1:]
child, terminal = pty.fork()
if child == 0:
    os.execvpe("sh", ["sh", "-c", command], dict(os.environ, TERM="xterm"))
seen = b""
while True:
    try:
        more = os.read(terminal, 4096)
    except OSError:
        break
    sys.stdout.buffer.write(more)
    seen += more
    if script and script[0].encode() in seen:
        os.write(terminal, script[1].encode().decode("unicode_escape").encode())
        script, seen = script[2:], b""
sys.exit(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
)";

}  // namespace

TEST_CASE("a signal shows what the ranks are doing, and the run goes on") {
  const Scratch scratch;
  build_endless(scratch);
  for (const char* how : both_modes) {
    const Outcome outcome =
        scratch.run(fmt::format(R"sh(: >said; lapse-run -n 40 {} ./program >>said 2>&1 & run=$!
      until grep -q started said; do sleep 0.02; done
      until grep -q '39 ranks' said; do kill -USR1 $run; sleep 0.1; done
      kill -TERM $run; wait $run)sh",
                                how),
                    30);
    CHECK(outcome.status == 143);
    CHECK_THAT(scratch.read("said"), Contains("what the ranks are doing:") &&
                                         Contains("MPI_Iprobe at program.c:1") &&
                                         Contains("39 ranks (1-39) waiting in MPI_Recv at program.c:2") &&
                                         Contains("stopped by signal 15"));
  }
}

TEST_CASE("a terminal shows progress, and Ctrl-C shows the ranks and stops") {
  const Scratch scratch;
  build_endless(scratch);
  scratch.write("terminal.py", terminal);
  for (const char* how : both_modes) {
    const Outcome outcome = scratch.run(
        fmt::format(R"(python3 terminal.py 'exec lapse-run -n 4 {} ./program' started '' 'of memory' '\x03')",
                    how),
        30);
    CHECK(outcome.status == 130);
    CHECK_THAT(outcome.out, Contains("s simulated, ") && Contains("s each second, ") &&
                                Contains("\r\033[Klapse: stopped by signal 2") &&
                                Contains("3 ranks (1-3) waiting in MPI_Recv at program.c:2"));
  }
}

TEST_CASE("Ctrl-Z stops the ranks too") {
  const Scratch scratch;
  build_program(scratch,
                R"(if (rank == 0) printf("%d\n", getpid()); while (access("enough", F_OK) != 0) sleep(1);)");
  scratch.write("terminal.py", terminal);
  scratch.write("job.sh", R"sh(set -m; : >said
    lapse-run -n 2 $1 ./program >said & run=$!
    until [ -s said ]; do sleep 0.02; done
    kill -TSTP $run
    until grep -q 'State:.T' /proc/$(cat said)/status; do sleep 0.02; done
    touch enough; kill -CONT $run; wait -f $run; rm enough)sh");
  for (const char* how : both_modes)
    CHECK_THAT(scratch.output_of(fmt::format("python3 terminal.py 'bash job.sh \"{}\"'", how), 30),
               Contains("predicted time"));
}

TEST_CASE("--stop-at shows the ranks as they stand at that time") {
  const Scratch scratch;
  build_program(scratch, R"(if (rank == 0) { sleep(10); MPI_Send(0, 0, MPI_INT, 1, 4, WORLD); }
    if (rank == 1) MPI_Recv(0, 0, MPI_INT, 0, 4, WORLD, MPI_STATUS_IGNORE);
    if (rank == 2) { usleep(4999000); MPI_Wtime(); MPI_Send(0, 0, MPI_INT, 3, 5, WORLD); for (volatile int i = 0; i < 20000000; i++); exit(9); }
    if (rank == 4) { usleep(4999900); for (;;) MPI_Iprobe(0, 0, WORLD, &argc, MPI_STATUS_IGNORE); })");
  const Outcome packed = scratch.run("lapse-run -n 5 -j 1 --stop-at 5s --json r.json ./program", 30);
  CHECK(packed.status == 3);
  CHECK_FALSE(std::filesystem::exists(scratch.path() / "r.json"));
  CHECK_THAT(packed.err, Contains("stopped at 5.000 s") && Contains("rank 0 in sleep at program.c:1") &&
                             Contains("rank 1 waiting in MPI_Recv at program.c:2") &&
                             Contains("rank 2 computing after MPI_Send at program.c:3") &&
                             Contains("rank 3 in MPI_Finalize") &&
                             Contains("rank 4 computing after MPI_Iprobe at program.c:4"));
  CHECK(scratch.run("lapse-run -n 5 -j 2 --isolate --stop-at 5s ./program", 30).err == packed.err);
  CHECK(scratch.run("lapse-run -n 2 --stop-at 11s ./program").status == 0);
  CHECK_THAT(scratch.run("lapse-run -n 2 --stop-at soon ./program").err, Contains("--stop-at: "));
}

TEST_CASE("--debug runs one rank under gdb, among the others") {
  const Scratch scratch;
  build_program(scratch, R"(MPI_Allreduce(&rank, &sum, 1, MPI_INT, MPI_SUM, WORLD);
    if (rank == 0) printf("sum %d\n", sum);
    if (argc > 1) MPI_Recv(0, 0, MPI_INT, 0, 0, WORLD, MPI_STATUS_IGNORE);)",
                "int sum;", "lapse-cc -O0");
  for (const char* how : {"--pack", "--isolate"}) {
    const Outcome outcome = scratch.run(fmt::format(
        R"(printf 'break program.c:2\nrun\nprint 100 * rank + sum\ncontinue\n' | lapse-run -n 5 {} --debug 2 ./program)",
        how));
    CHECK(outcome.status == 0);
    CHECK_THAT(outcome.out, Contains("$1 = 210") && Contains("sum 10\n"));
    CHECK_THAT(outcome.err, Contains("predicted time"));
  }
  scratch.write("terminal.py", terminal);
  const Outcome stuck = scratch.run(
      R"(python3 terminal.py 'exec lapse-run -n 3 --debug 1 ./program stuck' '(gdb)' 'run\n' deadlock '\x03' '(gdb)' 'set style enabled off\nbacktrace -1\n' 'in main' 'quit\ny\n')");
  CHECK(stuck.status == 1);
  CHECK_THAT(stuck.out, Contains("in main") && Contains("3 ranks can never go on"));
  CHECK_THAT(scratch.run("lapse-run -n 3 --debug 3 ./program").err,
             Contains("rank 3 is not among the ranks 0 to 2"));
}

TEST_CASE("packed ranks on both sides of the one under gdb let their fellows run") {
  const Scratch scratch;
  build_program(scratch, R"(const char* names[] = {"a", "b", "c", "d", "e"};
    const int fellows[] = {1, 0, 2, 4, 3};
    fclose(fopen(names[rank], "w"));
    while (access(names[fellows[rank]], F_OK) != 0);)");
  const Outcome outcome = scratch.run(R"(printf 'run\n' | lapse-run -n 5 --pack --debug 2 ./program)", 60);
  CHECK(outcome.status == 0);
  CHECK_THAT(outcome.err, Contains("predicted time"));
}

}  // namespace lapse::test
