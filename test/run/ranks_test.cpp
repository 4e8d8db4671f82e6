// A rank is a process of its own as far as the program can tell, and is packed only where that holds.
#include <catch2/catch.hpp>

#include "test/run/program.hpp"

namespace lapse::test {

TEST_CASE("packed C ranks have their own globals, arguments, errno, rounding, output and exit") {
  const Scratch scratch;
  build_program(scratch, R"(
    static int calls;
    atexit(farewell);
    local = rank; calls += rank; argv[1][0] += rank;
    if (rank == 1) fesetround(FE_UPWARD);
    printf("%d begins", rank);
    errno = 100 + rank;
    MPI_Allreduce(&rank, &shared_buffer, 1, MPI_INT, MPI_SUM, WORLD);
    int kept = errno;
    printf(" and ends: %d %d %d %d %s %d %d\n", constructed, local, calls, shared_buffer, argv[1], kept, fegetround());
    if (rank == 2) { MPI_Finalize(); exit(0); })",
                R"(
    #include <errno.h>
    #include <fenv.h>
    int constructed = 40, shared_buffer;
    __thread int local = -1;
    __attribute__((constructor)) void construct(void) { constructed++; }
    __attribute__((destructor)) void destruct(void) { printf("%d destructs\n", rank); }
    void farewell(void) { printf("%d exits\n", rank); })",
                GENERATE("lapse-cc", "mpicc", "mpicc -no-pie"));
  check_as_native(scratch, "clock, packed");
}

TEST_CASE("packed C++ ranks have their own objects and exceptions") {
  const Scratch scratch;
  build_program(scratch, R"(
    names.text += std::to_string(rank);
    try {
      throw rank;
    } catch (...) {
      MPI_Barrier(WORLD);
      try { throw; } catch (int thrown) { printf("%d caught %d\n", rank, thrown); }
    })",
                R"(
    #include <string>
    struct Names {
      std::string text = "a name too long to be stored in the string itself: ";
      ~Names() { puts(text.c_str()); }
    } names;)",
                "lapse-c++");
  check_as_native(scratch, "clock, packed");
}

TEST_CASE("packed ranks have their own random numbers, tokens and streams") {
  const Scratch scratch;
  build_program(scratch, R"(
    if (rank == 1) { srand(7); srand48(7); std::cout << std::hex << std::setprecision(3); }
    if (rank == 2) { srandom(9); std::cout.imbue(std::locale(std::locale::classic(), new Commas)); }
    std::cout << rank << ' ' << strtok(argv[1], rank == 0 ? "," : "b") << ' ' << rand() << ' ' << lrand48();
    MPI_Barrier(WORLD);
    const char* rest = strtok(nullptr, "");
    std::cout << ' ' << (rest ? rest : "none") << ' ' << random() << ' ' << drand48() << ' ' << mrand48() << std::endl;)",
                R"(
    #include <iomanip>
    #include <iostream>
    struct Commas : std::numpunct<char> { char do_decimal_point() const override { return ','; } };)",
                GENERATE("lapse-c++", "mpicxx"));
  check_as_native(scratch, "clock, packed");
}

TEST_CASE("what packing cannot keep apart leads to isolation") {
  const auto [body, globals, reason] = GENERATE(table<std::string, std::string, std::string>({
      {R"(if (rank == 1 && chdir("/")) abort(); MPI_Barrier(WORLD); printf("%d %d\n", rank, access("program", 0));)",
       "#include <unistd.h>", "it uses chdir"},
      {R"(big[rank] = 1; MPI_Barrier(WORLD); printf("%d %d\n", rank, big[0]);)", "char big[1000000];",
       "it has 1.00"},
      {R"(puts(getenv("OMPI_COMM_WORLD_RANK"));)", "", "it looks for its rank"},
      {R"(if (rank == 1) setenv("WHO", "1", 1); MPI_Barrier(WORLD); printf("%d %d\n", rank, !getenv("WHO"));)",
       "", "it uses setenv"},
      {R"(if (rank == 1) setlocale(LC_ALL, "C.UTF-8"); MPI_Barrier(WORLD); printf("%d %zu\n", rank, MB_CUR_MAX);)",
       "#include <locale.h>", "it uses "},
  }));
  const Scratch scratch;
  build_program(scratch, body, globals);
  check_as_native(scratch, "isolated because " + reason);
  const bool warns = Contains("may share state").match(scratch.run("lapse-run -n 1 --pack ./program").err);
  CHECK(warns != reason.starts_with("it has"));
}

TEST_CASE("packed ranks scan their options in turns") {
  const Scratch scratch;
  build_program(scratch, R"(
    static int quiet;
    struct option words[] = {{"size", required_argument, 0, 's'}, {"quiet", no_argument, &quiet, 1}, {0}};
    opterr = 0;
    for (int scan = 0; scan < 3; scan++, optind = scan == 1 ? 1 : 0) {
      for (int turn = 0, letter = 0; turn < 12; turn++) {
        for (int step = 0; step <= rank % 2 && letter != -1; step++) {
          letter = rank == 2 ? getopt(argc, argv, "abcn:") : getopt_long(argc, argv, rank ? "-abn:" : "abcn:", words, 0);
          printf("%d %d %02d %d: %d %d %s %d %d\n", rank, scan, turn, step, letter, optind, optarg ? optarg : "-", optopt, quiet);
          quiet = 0;
        }
        MPI_Barrier(WORLD);
      }
      for (int i = optind; i < argc; i++) printf("%d %d left %d %s\n", rank, scan, i, argv[i]);
    })",
                "#include <getopt.h>", GENERATE("lapse-cc", "mpicc"));
  check_as_native(scratch, "clock, packed", "./program one -abc --quiet two -n 5 -xa --size=3 three -- -b");
}

TEST_CASE("packed ranks have their own generators' tables, dates, signs and floating-point flags") {
  const Scratch scratch;
  build_program(scratch, R"(
    unsigned short parameters[7] = {1, 2, 3, rank, 5, 6, 7}, seed[3] = {rank, 1, 2};
    static char table[64];
    char* first = rank == 1 ? initstate(5, table, sizeof table) : 0;
    if (rank != 0) lcong48(parameters);
    time_t then = 86400 * 400 * rank;
    char* text = ctime(&then);
    struct tm* date = gmtime(&then);
    volatile long double huge = 1e4000L, sink = lgamma(rank == 1 ? -0.5 : 0.5);
    feclearexcept(FE_ALL_EXCEPT);
    if (rank == 2) sink = huge * huge;
    MPI_Barrier(WORLD);
    printf("%d %d %d %d %ld ", rank, fetestexcept(FE_OVERFLOW), signgam, date->tm_year, random());
    if (first) setstate(first);
    printf("%ld %ld ", random(), nrand48(seed));
    printf("%d %s", seed48(seed)[0], text);)",
                "#include <fenv.h>\n#include <math.h>\n#include <time.h>", GENERATE("lapse-cc", "mpicc"));
  check_as_native(scratch, "clock, packed");
}

TEST_CASE("packed C++ ranks have their own handlers, and their thread-locals are destroyed first") {
  const Scratch scratch;
  build_program(scratch, R"(
    static Noisy late{"static"};
    thread_local Noisy local{"thread-local"};
    static std::once_flag once;
    std::call_once(once, [] { order += "once "; });
    if (rank == 1) { std::set_terminate([] { abort(); }); std::set_new_handler([] { abort(); }); }
    MPI_Barrier(WORLD);
    printf("%d %d %d\n", rank, std::get_terminate() == first_handler, std::get_new_handler() == nullptr);)",
                R"(
    #include <mutex>
    #include <string>
    std::string order;
    auto first_handler = std::get_terminate();
    struct Noisy { const char* name; ~Noisy() { printf("%d %s\n", rank, (order += name).c_str()); } } global{"global"};)",
                "lapse-c++");
  check_as_native(scratch, "clock, packed");
}

TEST_CASE("a stack is as large as ulimit -s allows") {
  const Scratch scratch;
  build_program(scratch, R"(
    volatile char* room = alloca(60 << 20);
    for (int i = (60 << 20) - 1; i >= 0; i -= 1 << 19) room[i] = rank;
    MPI_Barrier(WORLD);
    printf("%d\n", room[(1 << 19) - 1]);)");
  for (const char* how : both_modes) {
    CHECK(sorted_lines(scratch.output_of(fmt::format("ulimit -s 65536; lapse-run -n 3 {} ./program", how))) ==
          "0\n1\n2\n");
    CHECK_THAT(scratch.run(fmt::format("ulimit -s 8192; lapse-run -n 3 {} ./program", how)).err,
               Contains("stack overflow (raise ulimit -s"));
  }
}

TEST_CASE("standard input goes to rank 0, and the environment to all") {
  const Scratch scratch;
  const std::string reading = GENERATE(R"(scanf("%8s", word))", "std::cin >> word", "read(0, word, 7)");
  build_program(scratch, R"(char word[9] = "nothing"; if (rank == 0) MPI_Barrier(WORLD); ()" + reading + R"();
    if (rank != 0) MPI_Barrier(WORLD);
    printf("%d %s %s\n", rank, word, getenv("WORDS"));)",
                "#include <iostream>", "lapse-c++ -w");
  for (const char* how : {"-j 1", "-j 2", "-j 1 --isolate"}) {
    const Outcome outcome =
        scratch.run(fmt::format("printf offered | WORDS='a  b' lapse-run -n 2 {} ./program", how));
    CHECK(sorted_lines(outcome.out) == "0 offered a  b\n1 nothing a  b\n");
    CHECK_THAT(outcome.err, !Contains("because"));
  }
}

TEST_CASE("a wrapper script runs with the rank's name and its simulated node") {
  const Scratch scratch;
  build_program(
      scratch,
      R"(char name[MPI_MAX_PROCESSOR_NAME]; MPI_Get_processor_name(name, &argc); printf("%d %s %s\n", rank, name, argv[1]);)");
  scratch.write("run.sh",
                "date >/dev/null; ./program "
                "$OMPI_COMM_WORLD_RANK/$OMPI_COMM_WORLD_LOCAL_RANK/$OMPI_COMM_WORLD_LOCAL_SIZE | cat\n");
  CHECK(sorted_lines(scratch.output_of("lapse-run -n 3 --set node.ranks=2 sh run.sh")) ==
        "0 node0 0/0/2\n1 node0 1/1/2\n2 node1 2/0/1\n");
  CHECK(sorted_lines(scratch.output_of("lapse-run -n 3 --set node.ranks=2 ./program packed")) ==
        "0 node0 packed\n1 node0 packed\n2 node1 packed\n");
}

TEST_CASE("a rank closes its standard streams for itself alone") {
  const Scratch scratch;
  build_program(scratch, R"(if (rank == 1) fclose(stdout); MPI_Barrier(WORLD); printf("%d\n", rank);)");
  check_as_native(scratch, "clock, packed");
  build_program(
      scratch,
      R"(if (rank == 1) close(1), open("/dev/null", O_WRONLY); MPI_Barrier(WORLD); printf("%d\n", rank);)",
      "#include <fcntl.h>");
  check_as_native(scratch, "isolated because it uses close");
}

TEST_CASE("a profiler that is linked before MPI gets the calls, and a script may set LD_PRELOAD anew") {
  const Scratch scratch;
  scratch.write("profiler.c",
                "#include <mpi.h>\n#include <stdio.h>\nint MPI_Barrier(MPI_Comm comm) { puts(\"seen\"); "
                "return PMPI_Barrier(comm); }");
  scratch.output_of("mpicc -shared -fPIC profiler.c -o libprofiler.so");
  build_program(scratch, R"(MPI_Barrier(WORLD); printf("%d\n", rank);)", "",
                "mpicc -Wl,--no-as-needed,-rpath,$PWD -L. -lprofiler");
  check_as_native(scratch, "predicted time");
  check_as_native(scratch, "predicted time", "env LD_PRELOAD=libm.so.6 ./program");
}

TEST_CASE("a rank's children are not the rank") {
  const Scratch scratch;
  build_program(scratch, R"(
    int status = 0;
    if (fork() == 0) { usleep(200000); exit(MPI_Wtime() >= 0 && time(0) > 0 ? 3 : 4); }
    for (int naps = 0; naps < 5000 && waitpid(-1, &status, WNOHANG) == 0; naps++) usleep(2000);
    printf("%d %d %d\n", rank, WEXITSTATUS(status), WEXITSTATUS(system("exit 5")));)",
                "#include <sys/wait.h>\n#include <time.h>");
  check_as_native(scratch, "isolated because");
}

TEST_CASE("packed ranks can each keep a file open, beyond one process's usual limit") {
  const Scratch scratch;
  build_program(scratch, R"(if (!fopen("/dev/null", "w")) abort(); MPI_Barrier(WORLD);)");
  CHECK_THAT(scratch.run("ulimit -Sn 64; lapse-run -n 200 -j 1 ./program").err, Contains("clock, packed"));
}

TEST_CASE("a synchronous send orders file accesses") {
  const Scratch scratch;
  build_program(scratch, R"(
    if (rank == 1) {
      for (volatile int i = 0; i < 20000000; i++);
      fclose(fopen("written", "w"));
      MPI_Recv(NULL, 0, MPI_INT, 0, 0, WORLD, MPI_STATUS_IGNORE);
    } else {
      MPI_Ssend(NULL, 0, MPI_INT, 1, 0, WORLD);
      printf("%d\n", remove("written"));
    })");
  CHECK(scratch.output_of("lapse-run -n 2 -j 1 ./program && lapse-run -n 2 -j 2 ./program") == "0\n0\n");
}

// Under that limit they have no room for each other's memory.
TEST_CASE("hosts on one machine give the same result through Open MPI as through shared memory") {
  const Scratch scratch;
  build_program(scratch, R"(static int data[100000];
    for (int count = 1; count <= 100000; count *= 10) {
      data[count - 1] += rank + count;
      MPI_Allreduce(MPI_IN_PLACE, data, count, MPI_INT, MPI_SUM, WORLD);
      if (rank == 0) printf("%d %d %.12f\n", data[0], data[count - 1], MPI_Wtime());
    })");
  const std::string alone = scratch.output_of("lapse-run -n 6 -j 1 ./program");
  CHECK_THAT(alone, Catch::StartsWith("21 21 "));
  CHECK(scratch.output_of("lapse-run -n 6 -j 3 ./program") == alone);
  CHECK(scratch.output_of("ulimit -v 4000000; lapse-run -n 6 -j 3 ./program") == alone);
}

// Unbounded, the sender would get 4 GB ahead, and run out of the address space allowed here.
TEST_CASE("run-ahead is bounded in bytes") {
  const Scratch scratch;
  build_program(scratch, R"(char* data = calloc(1, 4000000);
    for (int i = 0; i < 1000; i++) {
      if (rank == 0) MPI_Send(data, 4000000, MPI_CHAR, 1, 0, WORLD);
      else MPI_Recv(data, 4000000, MPI_CHAR, 0, 0, WORLD, MPI_STATUS_IGNORE);
    })");
  CHECK_THAT(scratch.run("ulimit -v 1000000; lapse-run -n 2 -j 1 --set network.model=delay ./program").err,
             Contains("1,000 messages, 4.000 GB"));
}

}  // namespace lapse::test
