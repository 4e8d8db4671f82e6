// Ranks with threads give their native results, and the busiest thread's time is what counts.
#include "test/run/program.hpp"

namespace lapse::test {

TEST_CASE("OpenMP programs run, and their threads are counted side by side") {
  const Scratch scratch;
  build_program(scratch, R"(
    double seconds[2];
    long sum = 0;
    for (int round = 0; round < 2; round++) {
      double start = omp_get_wtime();
      #pragma omp parallel for num_threads(round == 0 ? 1 : 4) reduction(+ : sum) schedule(static)
      for (int i = 0; i < 4000000; i++) sum += i % (7 + rank);
      seconds[round] = omp_get_wtime() - start;
    }
    MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_LONG, MPI_SUM, WORLD);
    printf("%d %ld\n", rank, sum);
    if (argc == 1) printf("%.1f\n", seconds[0] / seconds[1]);)",
                "#include <omp.h>", "lapse-cc -fopenmp");
  check_as_native(scratch, "isolated because it links libomp");
  CHECK_THAT(scratch.output_of("lapse-run -n 1 ./program"), Contains("\n4.0\n"));
}

TEST_CASE("a parallel region lasts as long as its slowest thread, whatever the others call meanwhile") {
  const Scratch scratch;
  build_program(scratch, R"(
    for (int way = 0; way < 3; way++) {
      double start = MPI_Wtime();
      for (int slowest = 0; slowest < 3; slowest++) {
        #pragma omp parallel num_threads(3)
        {
          if (way == 1) omp_get_wtime();
          if (way == 2 && omp_get_thread_num() == 0) MPI_Barrier(WORLD);
          lapse_charge(omp_get_thread_num() == slowest ? 20 : 10);
          if (way == 1) MPI_Wtime();
        }
      }
      printf("%.0f ", MPI_Wtime() - start);
    })",
                "#include <lapse.h>\n#include <omp.h>",
                GENERATE("lapse-cc -fopenmp", "mpicc -fopenmp -I $SOURCE/interface/shortcuts"));
  CHECK(scratch.output_of("lapse-run -n 2 ./program") == "60 60 60 \n60 60 60 ");
}

TEST_CASE("a threaded BLAS gives its native product") {
  const Scratch scratch;
  build_program(scratch, R"(
    int n = 300;
    double one = 1, zero = 0, *a = malloc(n * n * 8), *c = malloc(n * n * 8), trace = 0;
    for (int i = 0; i < n * n; i++) a[i] = (i + rank) % 5;
    openblas_set_num_threads(3);
    dgemm_("N", "N", &n, &n, &n, &one, a, &n, a, &n, &zero, c, &n);
    for (int i = 0; i < n; i++) trace += c[i * n + i];
    MPI_Allreduce(MPI_IN_PLACE, &trace, 1, MPI_DOUBLE, MPI_SUM, WORLD);
    printf("%.0f on %d threads\n", trace, openblas_get_num_threads());)",
                "void dgemm_(), openblas_set_num_threads(int); int openblas_get_num_threads(void);",
                "mpicc -Wl,--no-as-needed -l:libopenblas.so.0");
  check_as_native(scratch, "isolated because it links libopenblas");
}

TEST_CASE("threads that follow each other add up, and one that only watches costs nothing") {
  const Scratch scratch;
  build_program(scratch, R"(
    const auto work = [] { for (volatile int i = 0; i < 3000000; i = i + 1); };
    std::thread([] { for (;;) usleep(100); }).detach();
    double start = MPI_Wtime();
    work();
    const double once = MPI_Wtime() - start;
    start = MPI_Wtime();
    for (int turn = 0; turn < 3; turn++) { std::thread one(work), other(work); one.join(); other.join(); }
    printf("%.1f\n", (MPI_Wtime() - start) / once);)",
                "#include <thread>", "lapse-c++");
  CHECK(scratch.output_of("lapse-run -n 2 ./program") == "3.0\n3.0\n");
}

TEST_CASE("timed waits last as long as they were meant to, wherever simulated time stands") {
  const Scratch scratch;
  build_program(scratch, R"(
    using namespace std::chrono;
    sleep(atoi(argv[1]));
    std::mutex mutex;
    std::condition_variable condition;
    std::unique_lock<std::mutex> lock(mutex);
    bool done = false;
    auto result = std::async(std::launch::async, [&] {
      usleep(50000);
      { std::lock_guard<std::mutex> inner(mutex); done = true; }
      condition.notify_one();
      usleep(50000);
    });
    const bool woken = condition.wait_for(lock, seconds(20), [&] { return done; });
    const bool ready = result.wait_for(seconds(20)) == std::future_status::ready;
    const auto start = steady_clock::now();
    const bool timed_out = condition.wait_until(lock, system_clock::now() + milliseconds(30)) == std::cv_status::timeout;
    printf("%d %d %d %d\n", woken, ready, timed_out, steady_clock::now() - start >= milliseconds(30));)",
                "#include <condition_variable>\n#include <future>", "lapse-c++");
  CHECK(scratch.output_of(
            "mpirun -n 1 ./program 0 && lapse-run -n 1 ./program 0 && lapse-run -n 1 ./program 5000000",
            30) == "1 1 1 1\n1 1 1 1\n1 1 1 1\n");
}

}  // namespace lapse::test
