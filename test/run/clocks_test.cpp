// All of a rank's clocks show simulated time, and sleeping costs nothing else.
#include "test/run/program.hpp"

namespace lapse::test {
namespace {

// Returns the output, which is the same in both modes. The times slept are far beyond the time-out.
std::string simulate(const Scratch& scratch, const std::string& options = "") {
  const Outcome packed = scratch.run(fmt::format("lapse-run -n 2 -j 1 {} ./program", options), 30);
  CHECK_THAT(packed.err, Contains("predicted time"));
  CHECK(sorted_lines(scratch.output_of(fmt::format("lapse-run -n 2 -j 2 --isolate {} ./program", options),
                                       30)) == sorted_lines(packed.out));
  return sorted_lines(packed.out);
}

constexpr const char* clocks = R"(
    #include <poll.h>
    #include <sys/resource.h>
    #include <sys/select.h>
    #include <sys/time.h>
    #include <sys/times.h>
    #include <chrono>
    #include <thread>
    #include <valarray>
    using namespace std::chrono;
    double on(clockid_t clock) { timespec t; clock_gettime(clock, &t); return t.tv_sec + 1e-9 * t.tv_nsec; }
    template <class Clock> double on() { return duration<double>(Clock::now().time_since_epoch()).count(); }
    std::valarray<double> read_all() {
      timeval day; gettimeofday(&day, nullptr);
      rusage usage; getrusage(RUSAGE_SELF, &usage);
      timespec utc; timespec_get(&utc, TIME_UTC);
      tms ticks; double tick = 1.0 / sysconf(_SC_CLK_TCK), up = times(&ticks) * tick;
      return {MPI_Wtime(), day.tv_sec + 1e-6 * day.tv_usec, double(time(nullptr)), utc.tv_sec + 1e-9 * utc.tv_nsec, up,
              on(CLOCK_REALTIME), on(CLOCK_MONOTONIC), on<steady_clock>(), on<system_clock>(),
              double(clock()) / CLOCKS_PER_SEC, usage.ru_utime.tv_sec + 1e-6 * usage.ru_utime.tv_usec,
              on(CLOCK_PROCESS_CPUTIME_ID), ticks.tms_utime * tick};
    }
    std::valarray<double> at_start = read_all();
    void show_since(const std::valarray<double>& start) {
      printf("%d:", rank);
      for (double seconds : std::valarray<double>(read_all() - start)) printf(" %.1f", seconds);
      puts("");
    })";

}  // namespace

TEST_CASE("every clock shows the time that a message took") {
  const Scratch scratch;
  build_program(scratch, "auto start = read_all(); MPI_Barrier(WORLD); show_since(start);", clocks,
                "lapse-c++");
  const std::string line = " 500.0 500.0 500.0 500.0 500.0 500.0 500.0 500.0 500.0 500.0 500.0 500.0 500.0\n";
  CHECK(simulate(scratch, "--machine ideal --set network.latency=500s") == "0:" + line + "1:" + line);
  CHECK_THAT(scratch.run("lapse-run -n 1 ./program").err, Contains("clock, packed"));
}

TEST_CASE("every way to sleep moves the clocks, but not those of CPU time") {
  const Scratch scratch;
  build_program(scratch, R"(
    auto start = read_all();
    if (rank == 0) {
      timespec hundred{100, 0}, then;
      timeval again{50, 0};
      sleep(100); usleep(100000000); nanosleep(&hundred, nullptr); clock_nanosleep(CLOCK_MONOTONIC, 0, &hundred, nullptr);
      timespec fifty{50, 0};
      select(0, nullptr, nullptr, nullptr, &again); poll(nullptr, 0, 50000);
      pselect(0, nullptr, nullptr, nullptr, &fifty, nullptr); ppoll(nullptr, 0, &fifty, nullptr);
      std::this_thread::sleep_for(seconds(100)); std::this_thread::sleep_until(steady_clock::now() + seconds(100));
      clock_gettime(CLOCK_REALTIME, &then); then.tv_sec += 100; clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &then, nullptr);
    }
    MPI_Barrier(WORLD);
    show_since(start);)",
                clocks, GENERATE("lapse-c++", "mpicxx"));
  const std::string wall = " 900.0 900.0 900.0 900.0 900.0 900.0 900.0 900.0 900.0";
  CHECK(simulate(scratch) == "0:" + wall + " 0.0 0.0 0.0 0.0\n1:" + wall + " 900.0 900.0 900.0 900.0\n");
}

TEST_CASE("clocks run before MPI_Init and after MPI_Finalize, and agree between ranks") {
  const Scratch scratch;
  build_program(
      scratch, R"(
    double sent = on(CLOCK_REALTIME);
    MPI_Bcast(&sent, 1, MPI_DOUBLE, 0, WORLD);
    if (on(CLOCK_REALTIME) < sent || on(CLOCK_REALTIME) > sent + 0.001) abort();
    MPI_Finalize();
    sleep(200);
    std::valarray<double> passed = read_all() - at_start;
    printf("%.1f %.1f %.1f\n", passed[0], passed[1], passed[7]);
    return 0;)",
      clocks + std::string("\nint early = open(\"first\", O_CREAT | O_EXCL, 0600) < 0 ? 0 : sleep(300);"),
      "lapse-c++ -include fcntl.h");
  for (const char* how : both_modes) {
    const Outcome outcome = scratch.run(fmt::format("rm -f first; lapse-run -n 2 {} ./program", how), 30);
    CHECK(outcome.out == "500.0 500.0 500.0\n500.0 500.0 500.0\n");
    CHECK_THAT(outcome.err, Contains(" us on 2 ranks"));
  }
}

TEST_CASE("the calendar begins at the real date") {
  const Scratch scratch;
  build_program(scratch, R"(printf("%d\n", labs(time(0) - atol(argv[1])) < 30);)", "#include <time.h>");
  CHECK(scratch.output_of("lapse-run -n 1 ./program $(date +%s)") == "1\n");
}

TEST_CASE("a loop that only reads a clock or polls ends after the same count of turns") {
  const Scratch scratch;
  build_program(scratch, R"(
    long turns[4] = {};
    int found;
    for (double start = MPI_Wtime(); MPI_Wtime() - start < 0.00199999;) turns[0]++;
    for (auto end = steady_clock::now() + milliseconds(2); steady_clock::now() < end;) turns[1]++;
    for (double start = MPI_Wtime(); MPI_Wtime() - start < 0.00699999; turns[2]++) MPI_Iprobe(0, 0, WORLD, &found, MPI_STATUS_IGNORE);
    MPI_Finalize();
    for (double start = MPI_Wtime(); MPI_Wtime() - start < 0.00199999;) turns[3]++;
    if (rank == 0) printf("%ld %ld %ld %ld\n", turns[0], turns[1], turns[2], turns[3]);
    return 0;)",
                clocks, "lapse-c++");
  CHECK(simulate(scratch,
                 "--set node.instruction_time=0 --set library.clock_overhead=20ns --set "
                 "library.poll_overhead=50ns") == "99999 99999 100000 99999\n");
}

TEST_CASE("a rank that waits for another's file lets that rank run") {
  const Scratch scratch;
  build_program(scratch, R"(
    if (rank == 1) { sleep(5); fclose(fopen("slept", "w")); MPI_Ssend(0, 0, MPI_INT, 0, 0, WORLD); fclose(fopen("spun", "w")); }
    if (rank == 0) {
      while (access("slept", F_OK) != 0) usleep(300000);
      printf("%.1f\n", MPI_Wtime());
      MPI_Recv(0, 0, MPI_INT, 1, 0, WORLD, MPI_STATUS_IGNORE);
      while (access("spun", F_OK) != 0) MPI_Wtime();
      remove("slept"); remove("spun");
    })");
  CHECK(simulate(scratch) == "5.1\n");
}

TEST_CASE("an interpreter's clocks turn simulated when it loads MPI, and never go back") {
  const Scratch scratch;
  scratch.write("program.py", R"(import ctypes, time
before = time.monotonic(), time.time()
mpi = ctypes.CDLL("libmpi.so.40")
mpi.MPI_Init(None, None)
time.sleep(1000)
print(*(1000 <= now - then < 1030 for now, then in zip((time.monotonic(), time.time()), before)))
mpi.MPI_Finalize()
)");
  CHECK(scratch.output_of("lapse-run -n 2 python3 program.py", 30) == "True True\nTrue True\n");
}

TEST_CASE("warming the caches for the measured clock survives memory that comes and goes") {
  const Scratch scratch;
  build_program(scratch, R"(
    long sum = 0;
    for (int step = 0; step < 300; step++) {
      char *grown = malloc(600), *cleared = calloc(1000, 200), *aligned = aligned_alloc(4096, 65536), *more;
      sum += posix_memalign((void**)&more, 3, 64) + posix_memalign((void**)&more, 4096, 65536);
      memset(grown, step, 600);
      grown = realloc(grown, 300000);
      memset(aligned, 1, 65536);
      memset(more, 1, 65536);
      for (int part = 0; part < 3; part++) {
        for (volatile int i = 0; i < 20000; i++);
        MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_LONG, MPI_MAX, WORLD);
        if (part == 0) sum += grown[599] + cleared[199999] + (long)aligned % 4096;
        if (part == 0) free(grown), free(cleared);
        if (part < 2) mprotect(aligned, 65536, part == 0 ? PROT_NONE : PROT_READ | PROT_WRITE);
      }
      free(aligned), free(more), free(NULL);
    }
    printf("%ld\n", sum);)",
                "#include <sys/mman.h>", "mpicc");
  const std::string native = scratch.output_of("mpirun -n 3 ./program");
  for (const char* how : {"--pack", "--isolate"})
    CHECK(scratch.output_of(fmt::format(
              "taskset -c $(taskset -cp $$ | grep -o '[0-9]*$') lapse-run -n 3 -j 1 {} ./program", how)) ==
          native);
}

}  // namespace lapse::test
