// A run that the machine's limits rule out is refused with the setting to raise, and its memory is private.
#include <unistd.h>

#include "test/run/program.hpp"

namespace lapse::test {
namespace {

// Limits on processes do not hold for root.
std::string as_ordinary_user(const Scratch& scratch) {
  if (geteuid() != 0) return "";
  scratch.output_of(
      fmt::format("mkdir -p bin lib && cp '{}/lapse-run' bin && cp -r '{}' lib && chmod -R a+rX .",
                  LAPSE_BIN_DIR, LAPSE_LIB_DIR));
  return "PATH=$PWD/bin:/usr/bin:/bin setpriv --reuid 65534 --regid 65534 --clear-groups ";
}

}  // namespace

TEST_CASE("limits are checked before the start") {
  const Scratch scratch;
  build_program(scratch, R"(puts("ran");)", "char table[120000];\nchar* use = table;");
  const auto check = [&](const std::string& command, const char* message) {
    CAPTURE(command);
    const Outcome outcome = scratch.run(command, 20);
    CHECK(outcome.status == 2);
    CHECK(outcome.out.empty());
    CHECK_THAT(outcome.err, Contains(message) && Contains("raise it"));
  };
  check(as_ordinary_user(scratch) + "prlimit --nproc=500 lapse-run -n 1000 --isolate ./program",
        "ulimit -u allows 500 processes");
  check("lapse-run -n 16000000 --machine ideal ./program", "this machine's memory allows");
  check("lapse-run -n 16000000 --machine ideal --isolate ./program", "processes");
  for (const char* mode : {"--pack", "--isolate"}) {
    check(fmt::format("prlimit --nofile=16 lapse-run -n 2 -j 1 {} ./program", mode),
          "ulimit -n allows 16 open files");
    check(fmt::format("prlimit --as=200000000 lapse-run -n 2 -j 2 {} ./program", mode),
          "ulimit -v allows 200.0 MB");
  }
}

TEST_CASE("a limit that is met during the run is named") {
  const Scratch scratch;
  build_program(scratch, R"(
    if (argv[1][0] == 'm') for (;;) *(volatile char*)malloc(100000000) = 1;
    if (argv[1][0] == 's') for (char* data = calloc(1, 50000000);;) MPI_Send(data, 50000000, MPI_CHAR, 0, 0, WORLD);
    if (argv[1][0] == 'f') for (FILE* file = fopen("big", "w");; fflush(file)) { fseek(file, 90000000, SEEK_CUR); fputc(1, file); })");
  for (const char* mode : {"--pack", "--isolate"}) {
    const auto failure = [&](const char* limit, const char* way) {
      const Outcome outcome = scratch.run(
          fmt::format("ulimit -c 0; prlimit {} lapse-run -n 2 -j 1 {} ./program {}", limit, mode, way), 30);
      CHECK(outcome.status != 0);
      return outcome.err;
    };
    CHECK_THAT(failure("--as=1000000000", "malloc"), Contains("ulimit -v is 1.000 GB"));
    CHECK_THAT(failure("--as=190000000", "send"), Contains("do not fit") && Contains("ulimit -v"));
    CHECK_THAT(failure("--fsize=50000000", "file"), Contains("Raise ulimit -f"));
  }
}

TEST_CASE("with too few descriptors for a pair of pipes each, isolated ranks still run") {
  const Scratch scratch;
  build_program(scratch, R"(puts("ran");)");
  const Outcome outcome =
      scratch.run("prlimit --nofile=64 lapse-run -n 30 -j 1 --isolate ./program | grep -c ran");
  CHECK(outcome.out == "30\n");
  CHECK_THAT(outcome.err, Contains("warning: ulimit -Hn is 64"));
  CHECK(scratch.output_of("prlimit --nofile=64:1000 lapse-run -n 30 -j 1 sh -c 'ulimit -n' | uniq") ==
        "64\n");
}

TEST_CASE("a full /dev/shm does no harm, unless /tmp is full too") {
  const Scratch scratch;
  if (scratch.run("unshare -rm mount -t tmpfs -o size=4k none /dev/shm").status != 0) {
    WARN("this user cannot make a mount namespace");
    return;
  }
  build_program(scratch, R"(MPI_Barrier(WORLD); puts("ran");)");
  const std::string fill = "mount -t tmpfs -o size=4k none /dev/shm && head -c 4096 /dev/zero >/dev/shm/full";
  for (const char* how : {"-j 1 --pack", "-j 2 --pack", "-j 2 --isolate"})
    CHECK(scratch.output_of(fmt::format("unshare -rm sh -c '{} && lapse-run -n 2 {} ./program'", fill,
                                        how)) == "ran\nran\n");
  // The commands themselves may lie under /tmp.
  const Outcome outcome = scratch.run(fmt::format(
      "mkdir bin lib && cp '{}/lapse-run' bin && cp -r '{}' lib && unshare -rm sh -c '{} && mount --bind . "
      "/mnt && cd /mnt && mount --bind /dev/shm /tmp && TMPDIR=/tmp bin/lapse-run -n 2 -j 2 ./program'",
      LAPSE_BIN_DIR, LAPSE_LIB_DIR, fill));
  CHECK(outcome.status == 2);
  CHECK_THAT(outcome.err, Contains("/dev/shm and /tmp are full"));
}

TEST_CASE("a run's shared memory has no name, and is its user's alone") {
  const Scratch scratch;
  scratch.write("look.sh", R"sh(segment=${LAPSE_PROCESS#*:}
    stat -L -c %a $segment
    awk '$2 ~ /s$/ && !/\(deleted\)$/ && $6 !~ /^\/usr\//' /proc/$PPID/maps
    [ $(id -u) != 0 ] || ! setpriv --reuid 65534 head -c 1 $segment 2>/dev/null)sh");
  CHECK(scratch.output_of("lapse-run -n 2 -j 2 sh look.sh") == "600\n600\n");
}

}  // namespace lapse::test
