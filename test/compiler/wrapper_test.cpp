// lapse-cc and lapse-c++ as builds use them, against mpicc where it can tell.
#include <catch2/catch.hpp>

#include "test/compiler/workshop.hpp"

namespace lapse::test {
namespace {

using Catch::Contains;

constexpr const char* exported =
    "readelf -W --dyn-syms a.out | grep -q 'TLS  *WEAK  *DEFAULT  *[0-9]* __lapse_count'";

void require_silent_success(const Workshop& workshop, const std::string& command) {
  const Outcome outcome = workshop.run(command);
  INFO(command);
  CHECK(outcome.err.empty());
  INFO(outcome.err);
  REQUIRE(outcome.status == 0);
}

}  // namespace

TEST_CASE("however a program is built, it is counted once and exports the counter") {
  const Workshop workshop;
  const Counts expected = workshop.counts("lapse-cc -O2 linear.c scale.c probe.o && ./a.out");
  REQUIRE(expected.size() == 4);
  workshop.output_of("lapse-cc -O2 -c linear.c");
  workshop.write("named.map", "# a comment {\nV1 { global: scale; local: *; };");
  workshop.write("anonymous.map", "{ /* global: */ global : scale; local: *; };");
  workshop.write("local.map", "{ local: _*; };");
  workshop.write("outer", "-O2 @inner -o 'a b.o'");
  workshop.write("inner", "-c\n\"scale.c\"");

  const std::string link = " && lapse-cc -Werror linear.o probe.o ";
  const std::string shared = "lapse-cc -O2 -fPIC -shared scale.c -o libscale.so ";
  const std::string link_shared = link + "-L. -lscale -Wl,-rpath,.";
  const std::vector<std::string> builds = {
      "lapse-cc -Werror -O2 -c scale.c" + link + "scale.o -no-pie",
      "ar rc libstatic.a scale.o" + link + "-L. -lstatic -Wl,--exclude-libs,ALL",
      "lapse-cc -r scale.o -o partial.o" + link + "partial.o",
      "lapse-cc -Werror -O2 -S scale.c && lapse-cc -Werror -O2 -DX -c scale.s" + link + "scale.o",
      "lapse-cc -Werror -E scale.c -o scale.i" + link + "-O2 scale.i",
      "lapse-cc -O2 -c -emit-llvm scale.c" + link + "scale.bc",
      "true" + link + "-O2 -x c - < scale.c",
      "true" + link + "-O2 -save-temps scale.c",
      "lapse-cc @outer" + link + "'a b.o'",
      "lapse-cc -O2 -flto=auto -ffat-lto-objects -c scale.c" + link + "-O2 -flto scale.o",
      "lapse-cc -O2 -flto=thin -c scale.c" + link + "scale.o",
      "true" + link + "-O2 -fvisibility=hidden -fdata-sections -Wl,--gc-sections -s scale.c",
      shared + "-fvisibility=hidden -Wl,-Bsymbolic,--no-undefined" + link_shared,
      shared + "-Wl,--version-script=named.map" + link_shared,
      shared + "-Wl,-version-script -Wl,anonymous.map" + link_shared,
      shared + "-Xlinker --version-script -Xlinker local.map" + link_shared,
  };
  for (const std::string& build : builds) {
    INFO(build);
    require_silent_success(workshop, "rm a.out && " + build + " && " + exported);
    CHECK(workshop.counts("./a.out") == expected);
  }
}

TEST_CASE("a program with no counted code does not pass for counted") {
  const Workshop workshop;
  workshop.output_of("echo 'int main(void) {}' | gcc -c -x c - -o plain.o && lapse-cc plain.o");
  CHECK(workshop.run(exported).status == 1);
}

TEST_CASE("programs run under mpirun, and need libmpi_cxx only for its classes") {
  const Workshop workshop;
  workshop.write("c.cpp", R"(
    #include <mpi.h>
    int main() {
      int size = 0, threads = 0;
      MPI_Init(nullptr, nullptr);
      MPI_Comm_size(MPI_COMM_WORLD, &size);
      #pragma omp parallel num_threads(3) reduction(+ : threads)
      threads++;
      printf("%d %d\n", size, threads);
      MPI_Finalize();
    })");
  workshop.write("classes.cpp", R"(
    #include <mpi.h>
    int main() {
      MPI::Init();
      printf("%d\n", MPI::COMM_WORLD.Get_size());
      MPI::Finalize();
    })");
  require_silent_success(workshop,
                         "lapse-c++ -Wall -Wextra -Werror -fopenmp c.cpp && lapse-c++ classes.cpp -o b.out");
  CHECK_THAT(workshop.output_of("readelf -d a.out"), Contains("libmpi.so") && !Contains("libmpi_cxx"));
  CHECK(sorted_lines(workshop.output_of("mpirun -n 1 ./a.out : -n 1 ./b.out")) == "2\n2 3\n");
}

TEST_CASE("steps short of linking link nothing") {
  const Workshop workshop;
  workshop.write("uses.h", "#include <mpi.h>\n");
  workshop.write("start.S", "#define NAME start\n.globl NAME\nNAME: nop\n");
  CHECK_THAT(workshop.output_of("lapse-cc -Werror -M uses.h"), Contains("mpi.h"));
  require_silent_success(workshop,
                         "lapse-cc -Werror -MD -MF deps -MT target -c scale.c && grep target: deps");
  require_silent_success(workshop, "lapse-cc -Werror uses.h -o uses.h.gch && test -s uses.h.gch");
  require_silent_success(workshop, "lapse-cc -Werror -c start.S && lapse-cc -Werror -fsyntax-only scale.c");
  CHECK(
      workshop.run("lapse-cc -v && lapse-c++ --version && lapse-cc -dumpversion && ! test -e a.out").status ==
      0);
  CHECK_THAT(workshop.run("lapse-cc -O2").err, Contains("no input files"));
}

TEST_CASE("--showme answers as mpicc does") {
  const Workshop workshop;
  for (const std::string query : {"-showme:link", "--showme:incdirs", "--showme:libdirs"}) {
    CHECK(workshop.output_of("lapse-cc " + query) == workshop.output_of("mpicc " + query));
  }
  CHECK_THAT(workshop.output_of("lapse-cc --showme:compile"),
             Contains(workshop.output_of("printf %s \"$(mpicc --showme:compile)\"")));
  CHECK(workshop.output_of("lapse-c++ --showme:libs") == workshop.output_of("mpicxx --showme:libs"));
  CHECK(workshop.output_of("lapse-cc --showme:version") ==
        "lapse-" + workshop.output_of("mpicc --showme:version").substr(3));
  CHECK_THAT(workshop.output_of("lapse-cc -show"), Contains("-fpass-plugin=") && Contains(" -lmpi"));
  CHECK_THAT(workshop.output_of("lapse-cc --showme -c scale.c"), !Contains(" -lmpi"));
  workshop.output_of("lapse-cc --showme linear.c scale.c probe.o -o \"it's here\" > build.sh");
  CHECK(workshop.counts("sh build.sh && ./it?s?here").size() == 4);
}

TEST_CASE("flags that only GCC knows are left out, and mistakes are not") {
  const Workshop workshop;
  const Outcome outcome = workshop.run(
      "lapse-cc -Werror -c scale.c -O6 -fipa-pta -ftree-loop-distribution -mfpmath=sse,387 -fno-builtin "
      "-fopt-info-vec-missed=notes -Wlogical-op -finline-limit=100 --param max-unroll-times=4");
  CHECK(outcome.status == 0);
  CHECK_THAT(outcome.err, Contains("left out") && Contains("-fipa-pta") && !Contains("-fno-builtin"));
  const Outcome typo = workshop.run("lapse-cc -c scale.c -fipa-pta -fno-such-flag");
  CHECK(typo.status != 0);
  CHECK_THAT(typo.err, Contains("unknown argument: '-fno-such-flag'"));
}

TEST_CASE("languages, standards and assembler options are taken as GCC takes them") {
  const Workshop workshop;
  workshop.write("new.c", "static_assert(__cplusplus == 201402, \"C++14\");\n");
  require_silent_success(workshop, "lapse-c++ -Werror -std=c++14 -std=c99 -c new.c");
  require_silent_success(workshop, "lapse-cc -Werror -std=c++14 -c -x c++ new.c");
  require_silent_success(workshop,
                         "lapse-cc -Werror -g -std=c++14 -Wa,-al=listing -c scale.c && test -s listing");
}

TEST_CASE("old C compiles, unless the user asks for errors") {
  const Workshop workshop;
  workshop.write("old.c", R"(
    static count;
    twice(x) { if (x < 0) return; return 2 * x; }
    void nothing() { return 1; }
    main() { char *p = 4; int (*f)(char *) = nothing; return later(p) != twice(2); }
    later(p) char *p; { return p; })");
  CHECK(workshop.run("lapse-cc old.c && ./a.out").status == 0);
  CHECK(workshop.run("lapse-cc -Werror=implicit-int -c old.c").status != 0);
  CHECK(workshop.run("echo 'int f(void) { return g(); }' | lapse-cc -Werror -c -x c -").status != 0);
}

TEST_CASE("multiplications and additions are fused when GCC fuses them") {
  const Workshop workshop;
  workshop.write("fuse.c",
                 "double f(double a, double b, double c) { double p = a * b; return p + c; }\n"
                 "double g(double a, double b, double c) { return a * b + c; }");
  for (const std::string flags : {"-O1", "-O2", "-O3 -std=c99", "-Os -ffp-contract=off", "-Ofast -std=c11"}) {
    const std::string rest = " -Werror -mfma -S -o - fuse.c " + flags + " | grep vfmadd | wc -l";
    INFO(flags);
    CHECK(workshop.counts("lapse-cc" + rest) == workshop.counts("gcc" + rest));
  }
}

TEST_CASE("a response file may be longer than a command line") {
  const Workshop workshop;
  workshop.write("long", "-DLONG=" + std::string(200'000, '1') + " '-DTEXT=\"a  b\\\\\\\\\"'");
  CHECK(workshop.output_of("echo TEXT | lapse-cc @long -E -P -") == "\"a  b\\\\\"\n");
}

TEST_CASE("the pass is found through links, and errors say what to do") {
  const Workshop workshop;
  require_silent_success(workshop, "ln -s \"$(command -v lapse-cc)\" cc && ./cc -c scale.c");
  CHECK_THAT(workshop.run("cp \"$(command -v lapse-cc)\" copy && ./copy -c scale.c").err,
             Contains("is missing"));
  CHECK_THAT(workshop.run("lapse-cc scale.c -o").err, Contains("-o needs a value"));
  CHECK_THAT(workshop.run("echo @loop > loop && lapse-cc @loop").err,
             Contains(LAPSE_LLVM_VERSION >= 16 ? "recursive" : "@loop"));
  CHECK_THAT(workshop.run("lapse-cc --showme:flags").err, Contains("use command, compile"));
}

}  // namespace lapse::test
