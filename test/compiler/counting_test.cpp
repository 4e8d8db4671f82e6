// The counting pass, against counts read off the IR, closed forms and an addition in every block.
#include <fmt/format.h>

#include <catch2/catch.hpp>

#include "test/compiler/random_program.hpp"
#include "test/compiler/workshop.hpp"

namespace lapse::test {
namespace {

constexpr const char* naively = "-fplugin=" LAPSE_LIB_DIR "/lapse-pass.so -mllvm -lapse-count-naively";

// `build` is a command that makes a.out.
Counts counts_of(const Workshop& workshop, const std::string& build) {
  return workshop.counts(build + " probe.o && ./a.out");
}

// With the verifier, which clang otherwise leaves out. -g goes to one side, as it must change nothing.
void require_naive_counts(const Workshop& workshop, const std::string& build) {
  INFO(build);
  const Counts expected = counts_of(workshop, build + " " + naively);
  REQUIRE(expected.size() > 20);
  const char* verified = LAPSE_LLVM_VERSION >= 18 ? " -g -fverify-intermediate-code" : " -g";
  REQUIRE(counts_of(workshop, build + verified) == expected);
}

}  // namespace

TEST_CASE("counts equal those read off the IR") {
  CHECK(counts_of(Workshop(), "lapse-cc known.ll") == Counts{1, 4004, 10, 103});
}

TEST_CASE("counts grow linearly with the trips, and show what the optimiser saved") {
  const Workshop workshop;
  const auto per_1024_trips = [&](const std::string& level) {
    INFO(level);
    const Counts counts = counts_of(workshop, "lapse-cc linear.c scale.c " + level);
    REQUIRE(counts.size() == 4);
    CHECK(counts[3] - counts[2] == counts[2] - counts[1]);
    return counts[2] - counts[1];
  };
  // Load, multiply, add, store, increment, compare, branch. The generic processor takes two for each sum or
  // product of floats.
  CHECK(per_1024_trips("-O1") == 9 * 1024UL);
  CHECK(per_1024_trips("-O0") > 8 * 1024UL);
  CHECK(per_1024_trips("-Oz") >= 8 * 1024UL);
  CHECK(per_1024_trips("-O2") <= 8 * 1024UL / 4);
}

TEST_CASE("the sparse placement counts what the naive one does") {
  const Workshop workshop;
  unsigned seed = 0;
  for (const std::string level : {"-O0", "-O1", "-O2", "-O3", "-Os", "-Oz"}) {
    workshop.write("all.c", workshop.read("shapes.c") + random_program(++seed, 10));
    require_naive_counts(workshop, "lapse-cc -w all.c -lm " + level);
  }
  for (const std::string level : {"-O0", "-O2", "-Oz"}) {
    require_naive_counts(workshop, "lapse-c++ exceptions.cpp " + level);
  }
}

TEST_CASE("loops with a known trip count or an induction variable hold no counting code") {
  const Workshop workshop;
  workshop.write("find.c",
                 "int find(int* in, int n) { for (int i = 0; i < n; i++) if (in[i] == 7) return i; "
                 "return -1; }");
  const std::string source = GENERATE("scale.c", "find.c");
  // The instructions from each loop's label to its backward jump. A pause before it may jump there too,
  // later.
  const auto loop_sizes = [&](const std::string& compiler) {
    return workshop.counts(fmt::format(
        R"({} -O2 -ffp-contract=off -S -o - {} | awk '/Inner Loop Header/ {{ label = $1; size = 0 }}
           /^\t[a-z]/ {{ size++; if ($2 ":" == label) {{ print size; label = "" }} }}' | sort -n)",
        compiler, source));
  };
  const Counts plain = loop_sizes("$(lapse-cc --showme:command)");
  REQUIRE_FALSE(plain.empty());
  CHECK(loop_sizes("lapse-cc") == plain);
}

TEST_CASE("a nest of loops can pause in each row, and a lone loop reports its cost in advance") {
  const Workshop workshop;
  workshop.write("nest.c", R"(
    #include <stdio.h>
    extern long pauses, most_reported;
    void probe(void);
    float grid[100][500];
    volatile int rows = 100, columns = 500;
    __attribute__((noinline)) void nest(int n, int m) { for (int y = 1; y < n; y++) for (int x = 0; x < m; x++) grid[y][x] += grid[y - 1][x]; }
    __attribute__((noinline)) void lone(int m) { for (int x = 0; x < m; x++) grid[0][x] *= 3; }
    void show(void) { printf("%ld %ld\n", pauses, most_reported); pauses = 0; probe(); }
    int main(void) { probe(); nest(rows, columns); show(); lone(columns); show(); })");
  const Counts counts = counts_of(workshop, std::string("lapse-cc nest.c ") + GENERATE("-O1", "-O3"));
  REQUIRE(counts.size() == 7);
  CHECK(counts[1] == 99);
  CHECK(counts[2] > counts[3] * 95 / 100);
  CHECK(counts[5] > counts[6] * 80 / 100);
}

TEST_CASE("tail calls stay jumps") {
  const Workshop workshop;
  workshop.write("deep.c", R"(
    volatile long sink;
    long pong(long n);
    __attribute__((noinline)) long ping(long n) { sink = n; return n > 0 ? pong(n - 1) : 0; }
    __attribute__((noinline)) long pong(long n) { sink = n; return n > 0 ? ping(n - 1) : 1; }
    int main(void) { return ping(10000000); })");
  CHECK(workshop.run("lapse-cc -O2 deep.c && ulimit -s 1024 && ./a.out").status == 0);
}

TEST_CASE("counted functions no longer claim to leave memory alone") {
  const Workshop workshop;
  workshop.write("pure.c",
                 "__attribute__((const)) int other(int); int twice(int x) { return 2 * other(x); }");
  const std::string emit = " -O2 -S -emit-llvm -o - pure.c";
  CHECK_THAT(workshop.output_of("$(lapse-cc --showme:command)" + emit),
             Catch::Contains(LAPSE_LLVM_VERSION >= 16 ? "memory(none)" : "readnone"));
  CHECK_THAT(workshop.output_of("lapse-cc" + emit),
             !Catch::Contains("memory(") && !Catch::Contains("readnone"));
}

TEST_CASE("a program may declare the counter and read it") {
  const Workshop workshop;
  workshop.write("reads.c", R"(
    #include <stdint.h>
    #include <stdio.h>
    extern __thread volatile uint64_t __lapse_count;
    volatile int sink, trips = 1000;
    int main(void) {
      for (int round = 0; round < 2; round++, trips *= 2) {
        uint64_t before = __lapse_count;
        for (int i = 0, n = trips; i < n; i++) sink = i;
        printf("%lu\n", __lapse_count - before);
      }
    })");
  const Counts counts = workshop.counts("lapse-cc -O1 reads.c && ./a.out");
  REQUIRE(counts.size() == 2);
  CHECK(counts[1] - counts[0] == 4 * 1000UL);  // store, increment, compare, branch

  const Outcome clash = workshop.run("echo 'int __lapse_count;' | lapse-cc -c -x c -");
  CHECK(clash.status != 0);
  CHECK_THAT(clash.err, Catch::Contains("declare it as extern __thread uint64_t"));
}

}  // namespace lapse::test
