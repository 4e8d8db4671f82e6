// lapse-run's options, its summary and its JSON.
#include <catch2/catch.hpp>

#include "test/run/program.hpp"

namespace lapse::test {

using Catch::Contains;

namespace {

std::string json_value(const Scratch& scratch, const std::string& expression) {
  return scratch.output_of(
      fmt::format(R"sh(python3 -c 'import json; r = json.load(open("r.json")); print({})')sh", expression));
}

}  // namespace

TEST_CASE("the result of one message on the design's example machine") {
  const Scratch scratch;
  scratch.write("m.json", R"({ "name": "example",
    "library": { "send_overhead": "1us", "receive_overhead": "2us", "eager_limit": "64KiB" },
    "network": { "model": "delay", "latency": "5us", "bandwidth": "1GB/s" } })");
  build_program(scratch, R"(char text[2000] = "";
    if (rank == 0) MPI_Send(text, 2000, MPI_CHAR, 1, 0, WORLD);
    else MPI_Recv(text, 2000, MPI_CHAR, 0, 0, WORLD, MPI_STATUS_IGNORE);)");

  const Outcome outcome =
      scratch.run("lapse-run -np 2 -j 1 --machine m.json --json r.json ./program -n 'a \"b\"'");
  CHECK(outcome.status == 0);
  CHECK(outcome.out.empty());
  CHECK_THAT(outcome.err,
             Contains("predicted time 10.00 us on 2 ranks of example") &&
                 Contains("0.0 % computing, 27.3 % in MPI, 72.7 % waiting; 1 message, 2.000 kB") &&
                 Contains("counted clock, packed"));
  CHECK(json_value(scratch,
                   R"(r["format"], r["predicted_seconds"], r["messages"], r["bytes"], r["command"])") ==
        "1 1e-05 1 2000 ['./program', '-n', 'a \"b\"']\n");

  scratch.output_of("lapse-run -n 2 --machine m.json --set network.latency=2us --json=r.json -- ./program");
  CHECK(json_value(scratch, R"(r["predicted_picoseconds"])") == "7000000\n");
}

TEST_CASE("reductions and packing are charged by the byte") {
  const Scratch scratch;
  scratch.write(
      "m.json",
      R"({ "library": { "reduce_rate": "1GB/s", "pack_rate": "2GB/s" }, "network": { "latency": "5us" } })");
  build_program(scratch, R"(static double in[2000], out[2000];
    MPI_Datatype every_other;
    MPI_Type_vector(1000, 1, 2, MPI_DOUBLE, &every_other);
    MPI_Type_commit(&every_other);
    if (argc == 1) MPI_Reduce(in, out, 1000, MPI_DOUBLE, MPI_SUM, 0, WORLD);
    else if (rank == 0) MPI_Send(in, 1, every_other, 1, 0, WORLD);
    else MPI_Recv(out, 1, every_other, 0, 0, WORLD, MPI_STATUS_IGNORE);)");
  CHECK_THAT(scratch.run("lapse-run -n 2 -j 1 --machine m.json ./program").err, Contains("time 13.00 us"));
  CHECK_THAT(scratch.run("lapse-run -n 2 -j 1 --machine m.json ./program vector").err,
             Contains("time 13.00 us"));
}

TEST_CASE("a large buffer that goes to another rank of the node is fetched back") {
  const Scratch scratch;
  scratch.write("m.json", R"({ "node": { "ranks": 2, "latency": "1us", "refetch_rate": "1GB/s" },
    "library": { "eager_limit": 4000 }, "network": { "latency": "1us" } })");
  build_program(scratch, R"(static char out[40000], in[40000];
    const int bytes = atoi(argv[2]), peer = rank ^ atoi(argv[3]);
    MPI_Datatype every_other;
    MPI_Type_vector(bytes, 1, 2, MPI_BYTE, &every_other);
    MPI_Type_commit(&every_other);
    if (*argv[1] == 's') MPI_Sendrecv(out, bytes, MPI_BYTE, peer, 0, in, bytes, MPI_BYTE, peer, 0, WORLD, 0);
    if (*argv[1] == 'v') MPI_Sendrecv(out, 1, every_other, peer, 0, in, bytes, MPI_BYTE, peer, 0, WORLD, 0);
    if (*argv[1] == 'a') MPI_Alltoall(out, bytes, MPI_BYTE, in, bytes, MPI_BYTE, WORLD);
    if (*argv[1] == 'r') MPI_Reduce(out, in, bytes, MPI_BYTE, MPI_BOR, 0, WORLD);)");
  const auto [arguments, picoseconds] = GENERATE(table<std::string, long>({
      {"send 8000 1", 8'000'000},
      {"send 4000 1", 0},
      {"send 8000 0", 0},
      {"send 8000 2", 0},
      {"vector 8000 1", 0},
      {"alltoall 8000 0", 8'000'000},
      {"reduce 8000 0", 0},
  }));
  const auto time_with = [&](const std::string& options) {
    scratch.output_of(fmt::format("lapse-run -n 4 -j 1 --machine m.json --json r.json {} ./program {}",
                                  options, arguments));
    return std::stol(json_value(scratch, R"(r["predicted_picoseconds"])"));
  };
  CAPTURE(arguments);
  CHECK(time_with("") - time_with("--set node.refetch_rate=unlimited") == picoseconds);
}

TEST_CASE("the clock follows from how the program was built") {
  const Scratch scratch;
  const char* work = "volatile double sum = 0; for (int i = 0; i < 1000000; i++) sum += i;";
  const auto clock_of = [&](const std::string& arguments) {
    scratch.output_of("lapse-run -n 2 -j 1 --machine ideal --json r.json " + arguments);
    return json_value(scratch, R"(r["clock"], r["computing_seconds"] > 1e-4)");
  };
  build_program(scratch, work);
  CHECK(clock_of("./program") == "counted True\n");
  CHECK(clock_of("sh -c ./program") == "counted True\n");
  CHECK(clock_of("--clock measured ./program") == "measured True\n");
  build_program(scratch, work, "", "mpicc");
  CHECK(clock_of("./program") == "measured True\n");
  CHECK(clock_of("--clock counted ./program") == "counted False\n");
  CHECK_THAT(scratch.run("lapse-run -n 1 --clock counted ./program").err, Contains("counted as nothing"));
}

TEST_CASE("LAPSE works from a folder with a space in its name, and under the address sanitizer") {
  const Scratch scratch;
  build_program(scratch, R"(printf("%d\n", rank);)", "", "mpicc -fsanitize=address");
  scratch.output_of("mkdir -p 'a b/bin' 'a b/lib' && cp '" LAPSE_BIN_DIR
                    "/lapse-run' 'a b/bin' && cp -r '" LAPSE_LIB_DIR "' 'a b/lib'");
  CHECK(sorted_lines(scratch.output_of("'a b/bin/lapse-run' -n 2 ./program")) == "0\n1\n");
}

TEST_CASE("a bad command line is refused before anything runs") {
  const auto [arguments, status, message] = GENERATE(table<std::string, int, std::string>({
      {"echo ran", 2, "give the number of ranks with -n"},
      {"-n", 2, "RANKS"},
      {"-n 2", 2, "no program"},
      {"-n 0 echo ran", 2, "\"0\" is not a whole number from 1"},
      {"-n -3 echo ran", 2, "-3"},
      {"-n 2x echo ran", 2, "\"2x\" is not a whole number"},
      {"-n 99999999999999999999 echo ran", 2, "not a whole number"},
      {"-n 2 -j 0 echo ran", 2, "-j"},
      {"-n 2 --run-ahead 0 echo ran", 2, "--run-ahead"},
      {"-n 2 --fast echo ran", 2, "unknown option --fast"},
      {"-n 2 --pack --isolate echo ran", 2, "exclude each other"},
      {"-n 2 --clock wall echo ran", 2, "neither counted nor measured"},
      {"-n 2 --set network.bandwith=1GB/s echo ran", 2, "did you mean \"bandwidth\""},
      {"-n 2 --json no/folder/r.json echo ran", 2, "cannot write no/folder/r.json"},
      {"-n 2 --json . echo ran", 2, "cannot write ."},
      {"-n 2 ./missing", 127, "./missing: no such program"},
      {"-n 2 /etc/passwd", 126, "not an executable file"},
  }));
  CAPTURE(arguments);
  const Outcome outcome = Scratch().run("lapse-run " + arguments);
  CHECK(outcome.status == status);
  CHECK(outcome.out.empty());
  CHECK_THAT(outcome.err, Contains(message));
}

}  // namespace lapse::test
