// The command line of `lapse sweep`.
#include "lapse/sweep/options.hpp"

#include <CLI/CLI.hpp>

#include "lapse/sweep/sweep.hpp"

namespace lapse::sweep {
namespace {

[[noreturn]] void refuse(const std::string& problem) {
  throw std::runtime_error(problem + "; see lapse sweep --help");
}

void add_those_of_lapse_run(CLI::App& app, std::vector<std::string>& words) {
  const char* group = "As for lapse-run";
  for (const auto& [name, value] : {std::pair{"-j", "HOSTS"},
                                    {"--hostfile", "FILE"},
                                    {"--host", "NAME[:SLOTS],..."},
                                    {"--clock", "counted|measured"},
                                    {"--run-ahead", "F"},
                                    {"--fold", "SIZE"}}) {
    const auto pass_on = [&words, option = name](const std::string& text) {
      words.insert(words.end(), {option, text});
    };
    app.add_option_function<std::string>(name, pass_on)->type_name(value)->group(group);
  }
  for (const char* name : {"--pack", "--isolate"})
    app.add_flag_callback(name, [&words, name] { words.emplace_back(name); })->group(group);
}

}  // namespace

std::optional<Options> parse_options(int argc, char** argv) {
  Options options;
  CLI::App app(purpose, "lapse sweep");
  app.prefix_command();
  app.get_formatter()->label("OPTIONS", "options] PROGRAM [ARGS...");
  app.footer("In ARGS, a formula in braces such as {n} or {100*sqrt(n)} is worked out for each rank count.");
  app.add_option("-n", options.ranks, "Rank counts, as in 4,16,64")->type_name("LIST")->required();
  app.add_option("--machine", options.machine, "A preset or a machine file")->type_name("NAME|FILE");
  app.add_option("--set", options.settings, "A key's values, as in network.latency=1us,10us")
      ->type_name("KEY=LIST")
      ->allow_extra_args(false);
  app.add_option("--scaling", options.scaling, "Default: weak if a formula grows with n, otherwise strong")
      ->type_name("strong|weak")
      ->check(CLI::IsMember({"strong", "weak"}).description(""));
  const auto has_name = [](const std::string& name) {
    return std::string(name.empty() ? "the file's name is empty" : "");
  };
  app.add_option("--csv", options.csv, "Write the points to this file")->type_name("FILE")->check(has_name);
  app.add_option("--json", options.json, "The same as JSON, which `lapse report` reads")
      ->type_name("FILE")
      ->check(has_name);
  app.add_option("--report", options.report, "Write a page with plots")
      ->type_name("FILE.html")
      ->check(has_name);
  app.add_option("--timeout", options.timeout, "Give up a point that takes longer to simulate")
      ->type_name("SECONDS");
  app.add_flag("--show-output", options.show_output, "Pass on what each run prints, to standard error");
  add_those_of_lapse_run(app, options.for_lapse_run);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    refuse(error.what());
  }
  options.command = app.remaining();
  if (!options.command.empty() && options.command.front() == "--") {
    options.command.erase(options.command.begin());
  } else if (!options.command.empty() && options.command.front().starts_with('-')) {
    refuse("unknown option " + options.command.front());
  }
  if (options.command.empty()) refuse("no program to run");
  return options;
}

}  // namespace lapse::sweep
