// MPI-IO: its results against Open MPI's, and its times against closed forms.
#include <fmt/format.h>

#include <catch2/catch.hpp>

#include "test/mpi/oracle.hpp"
#include "test/run/program.hpp"

using Catch::Contains;
using namespace lapse::test;

namespace {

constexpr const char* build_timed = "lapse-cc -O1 $SOURCE/test/mpi/timed/files.c -o files";

}  // namespace

TEST_CASE("files are read and written as in Open MPI") { compare_with_open_mpi("file_access", 4); }
TEST_CASE("files have Open MPI's bytes under random views") { compare_with_open_mpi("file_views", 4); }
TEST_CASE("files are opened, sized and refused as in Open MPI") { compare_with_open_mpi("file_handling", 3); }

TEST_CASE("files take the times of their closed forms") {
  const Scratch scratch;
  scratch.output_of(build_timed);
  // Messages and computation are too short to show. A megabyte takes 1000 us of a node, and 500 us of the
  // server.
  scratch.write("m.json", R"({"network": {"latency": "1ns"}, "node": {"latency": "1ns"}, "file_system":
    {"latency": "100us", "open_time": "30us", "bandwidth": "2GB/s", "node_bandwidth": "1GB/s"}})");
  const auto times = [&](const std::string& arguments, const std::string& what) {
    return scratch.output_of(fmt::format(
        "lapse-run -n 4 --machine m.json {} >out && awk '$2 ~ /^({})$/ {{ print $3 }}' out | sort -n | xargs",
        arguments, what));
  };
  CHECK(times("-j 1 ./files own", "open") == "130 160 190 220\n");
  CHECK(times("-j 2 ./files own", "write") == "1100 1100 1600 2100\n");
  CHECK(times("-j 1 --set node.ranks=4 ./files own", "write") == "1100 2100 3100 4100\n");
  CHECK(times("-j 1 ./files own", "half|start|both") == "0 600 2100\n");
  CHECK(times("-j 2 ./files one", "open|together") == "130 130 130 130 2100 2100 2100 2100\n");
  CHECK(times("-j 2 ./files one", "atomic") == "1100 2200 3300 4400\n");
  CHECK(times("-j 1 --set file_system=null --set network.latency=5us ./files own", "open|write") ==
        "0 0 0 0 0 0 0 0\n");
}

TEST_CASE("files serve races in simulated order, on any hosts and in either mode") {
  const Scratch scratch;
  scratch.output_of(build_timed);
  for (const char* machine : {"infiniband", "bgq --set node.ranks=2", "ideal"}) {
    const std::string run = fmt::format(
        " -n 7 --machine {} --set file_system=null --set file_system.latency=2us ./files races", machine);
    const std::string first = scratch.output_of("lapse-run -j 1 --pack" + run);
    CHECK_THAT(first, Catch::StartsWith("shared g") && Contains("286 bytes") && Contains("last a") &&
                          !Contains("torn"));
    for (const char* how : {"-j 1 --isolate", "-j 3 --pack --run-ahead 1", "-j 2 --isolate"}) {
      CAPTURE(machine, how);
      CHECK(scratch.output_of(fmt::format("lapse-run {} {}", how, run), 20) == first);
    }
  }
}

TEST_CASE("the file server's replies and the first rank's messages share a link in order, on any hosts") {
  const Scratch scratch;
  build_program(scratch, R"(MPI_File own;
    char name[32], data[2000] = {0};
    double sum = 0;
    sprintf(name, "own%d", rank);
    MPI_File_open(MPI_COMM_SELF, name, MPI_MODE_CREATE | MPI_MODE_RDWR, MPI_INFO_NULL, &own);
    for (int i = 0; i < 100; ++i) {
      if (rank < 2) MPI_Sendrecv_replace(data, 1000 + 7 * i, MPI_CHAR, 1 - rank, 0, 1 - rank, 0, WORLD, MPI_STATUS_IGNORE);
      if (rank >= 2) MPI_File_write(own, data, 1, MPI_CHAR, MPI_STATUS_IGNORE);
      sum += MPI_Wtime();
    }
    printf("%d %.12f\n", rank, sum);
    MPI_File_close(&own);)");
  scratch.write("m.json", R"({"file_system": {"latency": "3us"}, "network":
    {"model": "packet", "latency": "20us", "bandwidth": "1GB/s", "topology": {"kind": "star"}}})");
  const auto sums = [&](int hosts) {
    return scratch.output_of(
        fmt::format("lapse-run -n 6 -j {} --machine m.json ./program >out && sort out", hosts));
  };
  CHECK(sums(2) == sums(1));
}

TEST_CASE("files need few descriptors when ranks are packed") {
  const Scratch scratch;
  build_program(scratch, R"(MPI_File all, own;
    char name[32];
    int back = -1;
    sprintf(name, "own%d", rank);
    MPI_File_set_errhandler(MPI_FILE_NULL, MPI_ERRORS_ARE_FATAL);
    MPI_File_open(WORLD, "all", MPI_MODE_CREATE | MPI_MODE_WRONLY, MPI_INFO_NULL, &all);
    MPI_File_open(MPI_COMM_SELF, name, MPI_MODE_CREATE | MPI_MODE_RDWR, MPI_INFO_NULL, &own);
    MPI_Barrier(WORLD);
    MPI_File_write_at(own, 0, &rank, 1, MPI_INT, MPI_STATUS_IGNORE);
    MPI_File_read_at(own, 0, &back, 1, MPI_INT, MPI_STATUS_IGNORE);
    MPI_File_write_ordered(all, &back, 1, MPI_INT, MPI_STATUS_IGNORE);
    MPI_File_close(&own);
    MPI_File_close(&all);)");
  CHECK(
      scratch.output_of(
          "ulimit -n 100 && lapse-run -n 1000 -j 1 --pack ./program && od -An -v -td4 -w4 all | tr -d ' '") ==
      scratch.output_of("seq 0 999"));
}

TEST_CASE("files refuse a size on which ranks differ, and end where the view does") {
  const Scratch scratch;
  build_program(scratch, R"(MPI_File file;
    MPI_Datatype third;
    MPI_Offset end;
    MPI_File_open(WORLD, "data", MPI_MODE_CREATE | MPI_MODE_RDWR, MPI_INFO_NULL, &file);
    const int refused = MPI_File_set_size(file, 8 + rank) == MPI_ERR_NOT_SAME;
    MPI_File_set_size(file, 40);
    MPI_Type_create_resized(MPI_INT, 0, 12, &third);
    MPI_Type_commit(&third);
    MPI_File_set_view(file, 4 * rank, MPI_INT, third, "native", MPI_INFO_NULL);
    MPI_File_seek(file, 0, MPI_SEEK_END);
    MPI_File_get_position(file, &end);
    printf("%d %d %lld\n", rank, refused, end);
    MPI_File_close(&file);)");
  CHECK(sorted_lines(scratch.output_of("lapse-run -n 2 -j 1 ./program")) == "0 1 4\n1 1 3\n");
}

// Open MPI 4.1.4 gets these wrong, so the standard is the oracle.
TEST_CASE("files in external32 hold a long in four bytes, and misuse of them is refused") {
  const Scratch scratch;
  build_program(scratch, R"(MPI_File file;
    MPI_Datatype part;
    MPI_Aint extent;
    long numbers[] = {1, -2, 3}, back[3] = {0};
    int whole = 3, some = 2, first = 1;
    MPI_Type_create_subarray(1, &whole, &some, &first, MPI_ORDER_C, MPI_LONG, &part);
    MPI_Type_commit(&part);
    MPI_File_open(WORLD, "data", MPI_MODE_CREATE | MPI_MODE_RDWR, MPI_INFO_NULL, &file);
    MPI_File_set_view(file, 0, MPI_LONG, part, "external32", MPI_INFO_NULL);
    MPI_File_get_type_extent(file, part, &extent);
    MPI_File_write(file, numbers, 3, MPI_LONG, MPI_STATUS_IGNORE);
    MPI_File_read_at(file, 1, back, 3, MPI_LONG, MPI_STATUS_IGNORE);
    printf("%ld: %ld %ld %ld;", extent, back[0], back[1], back[2]);
    printf(" %d", MPI_File_set_view(file, 0, MPI_INT, MPI_INT, "internal", MPI_INFO_NULL));
    printf(" %d", MPI_File_set_view(file, -8, MPI_INT, MPI_INT, "native", MPI_INFO_NULL) == MPI_ERR_ARG);
    printf(" %d", MPI_File_read_at(file, -1, back, 1, MPI_INT, MPI_STATUS_IGNORE) == MPI_ERR_ARG);
    printf(" %d", MPI_File_read_at(file, 1LL << 62, back, 1, MPI_INT, MPI_STATUS_IGNORE) == MPI_ERR_ARG);
    printf(" %d", MPI_File_read_all_end(file, back, MPI_STATUS_IGNORE) == MPI_ERR_OTHER);
    MPI_File_read_all_begin(file, back, 1, MPI_INT);
    printf(" %d\n", MPI_File_read_all_begin(file, back, 1, MPI_INT) == MPI_ERR_OTHER);
    MPI_File_close(&file);)");
  CHECK(scratch.output_of("lapse-run -n 1 ./program && od -An -td4 -w20 --endian=big data | xargs") ==
        "12: -2 3 0; 0 1 1 1 1 1\n0 1 -2 0 3\n");
}
