// The command lines of job scripts, on one machine.
#include <catch2/catch.hpp>

#include "test/run/program.hpp"

namespace lapse::test {
namespace {

constexpr const char* tells_all = R"(int *part, found, sum = rank;
  char folder[4096];
  MPI_Comm_get_attr(WORLD, MPI_APPNUM, &part, &found);
  MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_INT, MPI_SUM, WORLD);
  printf("%d of part %d, sum %d, in %s %s, A=%s B=%s %s, [%s] [%s]\n", rank, *part, sum, getcwd(folder, sizeof folder),
         getenv("PWD"), getenv("A"), getenv("B"), getenv("OMPI_MCA_some_thing"), argv[1], argc > 2 ? argv[2] : "");)";

}  // namespace

TEST_CASE("programs, arguments, variables and folders are those that mpirun gives") {
  const Scratch scratch;
  build_program(scratch, tells_all);
  scratch.output_of("mkdir 'a b' tools && cp program 'a b/other' && cp program tools/tool");
  scratch.write("apps", "# two\n-np 1 -x A=1 ./program one\n\n-np 2 -wdir tools tool two\n");
  const std::string line = GENERATE(
      R"(-np 2 --oversubscribe -x 'A=x "y"  z' -x B --mca some_thing 1 -wdir 'a b' ./other "it's" '')",
      R"(--mca some_thing 1 -x A=1 -n 1 ./program -n : -c 2 -x B=2 --wd 'a b' other 'b c' : -np 1 sh -c './program d')",
      R"(-host localhost:3 --bind-to none -path "$PWD/tools" tool a)", "--app apps");
  CAPTURE(line);
  const std::string native = sorted_lines(scratch.output_of("B=b mpirun " + line));
  REQUIRE_FALSE(native.empty());
  for (const char* hosts : {"1", "2"})
    CHECK(sorted_lines(scratch.output_of(fmt::format("B=b lapse-run -j {} {}", hosts, line))) == native);
}

TEST_CASE("mpirun's other options are obeyed, or the reason is given") {
  const auto [line, status, out, err] = GENERATE(table<std::string, int, std::string, std::string>({
      {"-n 1 --bind-to core echo ran", 0, "ran\n",
       "--bind-to core is ignored: simulated ranks are not bound"},
      {"-n 1 -map-by socket:PE=2 echo ran", 0, "ran\n", "node.placement"},
      {"-n 1 --mca btl_tcp_eager_limit 9 echo ran", 0, "ran\n", "library.eager_limit"},
      {"-n 3 --map-by ppr:2:node sh -c 'echo $OMPI_COMM_WORLD_LOCAL_SIZE'", 0, "1\n2\n2\n", "node.ranks=2"},
      {"-n 2 -N 2 --set node.ranks=1 sh -c 'echo $OMPI_COMM_WORLD_LOCAL_SIZE'", 0, "1\n1\n", ""},
      {"-n1 -- echo a : b", 0, "a : b\n", ""},
      {"-n 1 -merge-stderr-to-stdout sh -c 'echo a >&2'", 0, "a\n", ""},
      {"-n 1 --stdin none cat <hosts", 0, "", ""},
      {"--hostfile hosts echo a", 0, "a\na\n", ""},
      {"-n 1 --timeout 1 sleep 100", 110, "", "stopped by --timeout"},
      {"-n 1 --output-filename x echo ran", 2, "", "--output-filename is not available: use --tag-output"},
      {"-n 1 echo a : b", 2, "", "-n, before b"},
      {"-n 1 echo a :", 2, "", "between two programs"},
      {"-n 1 --mca a", 2, "", "NAME VALUE"},
      {"-n 1 -wdir nowhere echo ran", 2, "", "nowhere is not a folder"},
      {"-n 1 --hostfile bad echo ran", 2, "", "bad:2: unknown key \"slts\""},
      {"-n 1 --hostfile missing echo ran", 2, "", "missing: "},
  }));
  CAPTURE(line);
  const Scratch scratch;
  scratch.write("hosts", "localhost slots=2\r\n");
  scratch.write("bad", "localhost\nlocalhost slts=2\n");
  const Outcome outcome = scratch.run("lapse-run " + line);
  CHECK(outcome.status == status);
  CHECK(sorted_lines(outcome.out) == out);
  CHECK_THAT(outcome.err, Contains(err));
}

}  // namespace lapse::test
