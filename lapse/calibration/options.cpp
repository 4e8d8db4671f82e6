// The command lines of `lapse calibrate`, `lapse fit` and `lapse validate`.
#include "lapse/calibration/options.hpp"

#include <algorithm>

#include "lapse/calibration/commands.hpp"
#include "lapse/command/command_line.hpp"
#include "lapse/machine/quantity.hpp"
#include "lapse/machine/text.hpp"
#include "lapse/machine/words.hpp"

namespace lapse::calibration {
namespace {

void add_program_options(command::CommandLine& line, Options& options, bool is_fit) {
  line.takes_program();
  const auto read_ranks = [&options, is_fit](const std::string& list) {
    for (const std::string_view count : machine::split(list, ", "))
      options.ranks.push_back(machine::parse_whole(count, 1, 1 << 26));
    if (options.ranks.empty() || (is_fit && options.ranks.size() > 1))
      throw machine::Refusal(is_fit ? "give one number" : "give a number");
  };
  line.require("-n", is_fit ? "RANKS" : "LIST",
               is_fit ? "Ranks of the native run" : "Rank counts, as in 1,2,4", read_ranks);
  line.add("--machine", "NAME|FILE", "A preset or a machine file", options.machine);
  line.add("--set", "KEY=VALUE", "Change one key, as in network.latency=2us", options.settings);
  line.add("--native", "PROGRAM", "The same program as mpicc built it, for the native runs", options.native);
  line.add("--runs", "COUNT", "Native runs for each rank count. Default: 5",
           [&options](const std::string& count) {
             options.runs = static_cast<unsigned>(machine::parse_whole(count, 1, 10'000));
           });
  line.add_flag("--oversubscribe", "Accept native runs that have more ranks than cores",
                [&options] { options.oversubscribes = true; });
  line.pass_on("--clock", "counted|measured", options.for_lapse_run);
  line.pass_on("-j", "HOSTS", options.for_lapse_run);
}

double read_tolerance(std::string_view text) {
  if (text.ends_with('%')) text.remove_suffix(1);
  const double percent = machine::parse_real(machine::trimmed(text));
  if (percent < 0) throw machine::Refusal("give a percentage that is not negative, as in 10");
  return percent / 100;
}

}  // namespace

std::optional<Options> parse_options(int argc, char** argv) {
  const std::string name = argv[0];
  Options options;
  command::CommandLine line("lapse " + name, std::ranges::find(commands, name, &Command::name)->purpose);
  const auto set_output = [&options](const std::string& file) { options.output = file; };
  if (name != "validate") line.require("-o", "FILE", "The machine file to write", set_output);
  if (name != "calibrate") add_program_options(line, options, name == "fit");
  if (name == "fit")
    line.add_flag("--no-copies", "Do not run a copy on every core to find the program's own slowdown",
                  [&options] { options.runs_copies = false; });
  if (name == "validate") {
    line.add("--json", "FILE", "Also write the table there", set_output);
    line.add("--tolerance", "PERCENT", "End with status 1 unless every error is known to be within this",
             [&options](const std::string& text) { options.tolerance = read_tolerance(text); });
  }
  line.add("--hostfile", "FILE", "The machines for Open MPI. Default: Slurm's, or else this one",
           options.cluster.files);
  line.add("--mpirun", "FLAGS", "More options for mpirun, as in --mpirun='--bind-to core'", options.mpirun);
  if (!line.parse(argc, argv)) return std::nullopt;
  options.command = line.program();
  return options;
}

int run(int argc, char** argv) {
  const std::optional<Options> options = parse_options(argc, argv);
  if (!options) return 0;
  const std::string_view name = argv[0];
  return name == "calibrate" ? calibrate(*options) : name == "fit" ? fit(*options) : validate(*options);
}

}  // namespace lapse::calibration
