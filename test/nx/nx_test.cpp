// NX programs, built with no extra flags, under Open MPI and simulated.
#include "test/run/program.hpp"

namespace lapse::test {
namespace {

void build(const Scratch& scratch, std::string_view source, std::string_view flags = "") {
  scratch.write("program.c", source);
  scratch.output_of(fmt::format("lapse-cc -g {} program.c -o program", flags));
}

}  // namespace

TEST_CASE_METHOD(Scratch, "every NX call does the same natively, packed and isolated") {
  const auto [flags, argument] = GENERATE(std::pair("", "plain"), std::pair("-DNX_INT", "masked"));
  output_of(fmt::format("lapse-cc -O1 -Wall -Werror {} $SOURCE/test/nx/programs/calls.c -o program", flags));
  const std::string command = fmt::format("./program {}", argument);
  check_as_native(*this, "packed", command);
  for (const char* machine : {"infiniband", "paragon", "ipsc860"}) {
    const std::string out = output_of(fmt::format("lapse-run -n 6 -j 1 --machine {} {}", machine, command));
    CHECK_THAT(out, Contains("node 0 is done") && !Contains("untrue"));
  }
}

TEST_CASE_METHOD(Scratch, "the paper's four programs find their answers right, natively and simulated") {
  const auto [name, arguments] = GENERATE(table<std::string, std::string>(
      {{"sor", "9 40"}, {"solver", "8 2"}, {"queues", "200 100"}, {"render", "60 2"}}));
  const bool has_fortran = name == "solver";
  if (has_fortran && run("command -v lapse-fc").status != 0) return;
  output_of(fmt::format("{} -O2 $SOURCE/benchmarks/nx/{}.c {} -o program -lm",
                        has_fortran ? "lapse-fc" : "lapse-cc", name,
                        has_fortran ? "$SOURCE/benchmarks/nx/subdomain.f90" : ""));
  const std::string native = output_of("mpirun -n 4 ./program " + arguments);
  CHECK_THAT(native, Catch::EndsWith("\nright\n"));
  CHECK(output_of("lapse-run -n 4 -j 2 --machine paragon ./program " + arguments) == native);
  CHECK_THAT(output_of("lapse-run -n 15 -j 1 --machine ipsc860 ./program " + arguments),
             Catch::EndsWith("\nright\n"));
}

TEST_CASE_METHOD(Scratch, "Fortran has the same calls") {
  if (run("command -v lapse-fc").status != 0) {
    WARN("skipped: lapse-fc was not built");
    return;
  }
  output_of("lapse-fc $SOURCE/test/nx/programs/calls.f -o program");
  check_as_native(*this, "packed");
  CHECK(output_of("lapse-run -n 3 ./program | grep ^0:") ==
        "0: 2 1073741825 4 2 2\n0: 12 2 4 2\n0: 22 3 4 2 0\n0: 3 3 2 6 1 0\n0: 12 0 1 4 5 6 7 2\n");
  write("free.f90", "implicit none\ninclude 'fcube.h'\nprint '(i0)', numnodes()\nend\n");
  CHECK(output_of("lapse-fc free.f90 -o free && lapse-run -n 2 ./free") == "2\n2\n");
}

TEST_CASE_METHOD(Scratch, "the header suits C89 and C++") {
  write("program.c", "#include <cube.h>\nint main(void) { gsync(); return (int)numnodes(); }\n");
  for (const char* compiler : {"lapse-cc -std=c89", "lapse-c++ -DNX_INT -x c++"}) {
    output_of(fmt::format("{} -Wall -Wextra -pedantic -Werror program.c -o program", compiler));
    CHECK(run("lapse-run -n 3 ./program").status == 3);
  }
}

TEST_CASE_METHOD(Scratch, "an old program needs no prototypes, and may have arrays of int") {
  build(*this, R"(
    main() {
      int x[3] = {1, -2, 7}, work[2], got;
      gisum(x, 2, work);
      csend(5, x, 4, -1, 0);
      crecv(-1, &got, 4);
      printf("%d %d %d %d\n", x[0], x[1], x[2], got);
    })",
        "-w -u nx_int");
  CHECK(output_of("lapse-run -n 2 ./program") == "2 -4 7 2\n2 -4 7 2\n");
}

TEST_CASE_METHOD(Scratch, "a program's own functions win over NX's") {
  const std::string own = "int csend(int x) { return x + 1; } double dclock = 2, msginfo = 3;";
  const std::string print = R"(printf("%d %g %g\n", csend(0), dclock, msginfo);)";
  build_program(*this, print, own);
  CHECK(output_of("lapse-run -n 1 ./program") == "1 2 3\n");
  CHECK(run("nm program | grep lapse_nx").out.empty());

  // This one also starts and ends MPI itself.
  build_program(*this, "char c; if (isend(0, &c, 1, 0, 0) >= 0) crecv(0, &c, 1);" + print, own,
                "lapse-cc -w");
  CHECK(output_of("lapse-run -n 1 ./program") == "1 2 3\n");
}

TEST_CASE_METHOD(Scratch, "a plain call that fails ends the run and says why") {
  const auto [call, reason] = GENERATE(
      std::pair("csend(0, b, 1, 2, 0)", "node 1: csend: there is no node 2: the nodes are 0 to 1"),
      std::pair("csend(4, b, 8, 1, 0), crecv(4, b, 7)", "type 4 from node 1 is longer than the 7 bytes"),
      std::pair("msgdone(isend(0, b, 1, 0, 0)), msgwait(0)", "msgwait: 0 is not the id of a message"));
  build(*this, fmt::format("#include <nx.h>\nchar b[8];\nint main() {{ if (mynode() == 1) {}; }}", call));
  const Outcome outcome = run("lapse-run -n 2 ./program");
  CHECK(outcome.status == 1);
  CHECK_THAT(outcome.err, Contains(reason) && Contains("program.c:3"));
}

TEST_CASE_METHOD(Scratch, "a deadlock names the NX call") {
  build(*this, "#include <nx.h>\nint main() {\n  if (mynode() == 0) crecv(3, 0, 0);\n  gsync();\n}");
  CHECK_THAT(run("lapse-run -n 2 ./program").err,
             Contains("crecv at program.c:3") && Contains("gsync at program.c:4"));
}

TEST_CASE_METHOD(Scratch, "killing the process group ends the run and nothing else") {
  build(*this, R"(
    #include <nx.h>
    #include <signal.h>
    int main() {
      gsync();
      if (mynode() == 2) kill(0, SIGKILL);
      gsync();
    })");
  for (const char* mode : {"-j 1", "-j 2 --isolate"}) {
    const Outcome outcome = run(fmt::format("lapse-run -n 4 {} ./program; echo $?", mode));
    CHECK(outcome.out == "137\n");
    CHECK_THAT(outcome.err, Contains("rank 2"));
  }
}

TEST_CASE_METHOD(Scratch, "the presets have the latencies and rates that their notes give") {
  build(*this, R"(
    #include <nx.h>
    #include <stdio.h>
    #include <stdlib.h>
    int main(int argc, char** argv) {
      const long bytes = atol(argv[1]), me = mynode();
      char* block = calloc(bytes, 1);
      const double start = dclock();
      for (int trip = 0; trip < 200; ++trip)
        trip % 2 == me ? csend(0, block, bytes, 1 - me, 0) : crecv(0, block, bytes);
      if (me == 0) printf("%g", (dclock() - start) / 200);
    })");
  const auto one_way = [this](const char* machine, int bytes) {
    return std::stod(output_of(fmt::format("lapse-run -n 2 -j 1 --machine {} ./program {}", machine, bytes)));
  };
  CHECK(one_way("paragon", 1) == Approx(100e-6).epsilon(0.03));
  CHECK(1e6 / one_way("paragon", 1'000'000) == Approx(35e6).epsilon(0.03));
  CHECK(one_way("ipsc860", 1) == Approx(70e-6).epsilon(0.03));
  CHECK(one_way("ipsc860", 101) == Approx(136e-6 + 101 / 2.8e6).epsilon(0.03));
  CHECK(1e6 / one_way("ipsc860", 1'000'000) == Approx(2.8e6).epsilon(0.03));
}

}  // namespace lapse::test
