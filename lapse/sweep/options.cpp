// The command line of `lapse sweep`.
#include "lapse/sweep/options.hpp"

#include "lapse/command/command_line.hpp"
#include "lapse/machine/quantity.hpp"
#include "lapse/machine/text.hpp"
#include "lapse/sweep/sweep.hpp"

namespace lapse::sweep {

std::optional<Options> parse_options(int argc, char** argv) {
  Options options;
  command::CommandLine line(
      "lapse sweep", purpose,
      "In ARGS, a formula in braces such as {n} or {100*sqrt(n)} is worked out for each rank count.");
  line.takes_program();
  line.require("-n", "LIST", "Rank counts, as in 4,16,64",
               [&](const std::string& list) { options.ranks += (options.ranks.empty() ? "" : ",") + list; });
  line.add("--machine", "NAME|FILE", "A preset or a machine file", options.machine);
  line.add("--set", "KEY=LIST", "A key's values, as in network.latency=1us,10us", options.settings);
  line.add("--scaling", "strong|weak", "Default: weak if a formula grows with n, otherwise strong",
           [&](const std::string& kind) {
             if (kind != "strong" && kind != "weak") throw machine::Refusal("use strong or weak");
             options.scaling = kind;
           });
  line.add("--csv", "FILE", "Write the points to this file", options.csv);
  line.add("--json", "FILE", "The same as JSON, which `lapse report` reads", options.json);
  line.add("--report", "FILE.html", "Write a page with plots", options.report);
  line.add("--timeout", "SECONDS", "Give up a point that takes longer to simulate",
           [&](const std::string& seconds) {
             options.timeout = static_cast<unsigned>(machine::parse_whole(seconds, 0, 1 << 30));
           });
  line.add_flag("--show-output", "Pass on what each run prints, to standard error",
                [&] { options.show_output = true; });
  for (const auto& [name, value] : {std::pair{"-j", "HOSTS"},
                                    {"--hostfile", "FILE"},
                                    {"--host", "NAME[:SLOTS],..."},
                                    {"--clock", "counted|measured"},
                                    {"--run-ahead", "F"},
                                    {"--fold", "SIZE"},
                                    {"--pack", ""},
                                    {"--isolate", ""}})
    line.pass_on(name, value, options.for_lapse_run);
  if (!line.parse(argc, argv)) return std::nullopt;
  options.command = line.program();
  return options;
}

}  // namespace lapse::sweep
