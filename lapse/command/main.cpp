// The `lapse` command: its subcommands and their options.
#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <cerrno>
#include <cstdio>
#include <system_error>

#include "lapse/calibration/commands.hpp"
#include "lapse/command/machines.hpp"
#include "lapse/report/command.hpp"
#include "lapse/sweep/sweep.hpp"

namespace {

constexpr int status_of_bad_input = 2;

void add_machines(CLI::App& app) {
  const auto options = std::make_shared<lapse::command::MachinesOptions>();
  auto* command = app.add_subcommand("machines", "List the presets, or print one machine as a machine file");
  auto* name = command->add_option("NAME", options->name_or_file, "A preset or a machine file");
  auto* set = command->add_option("--set", options->settings, "Change one key, as in network.latency=2us")
                  ->type_name("KEY=VALUE")
                  ->allow_extra_args(false);
  auto* ranks = command->add_option("-n", options->ranks, "Check that the machine can run this many ranks")
                    ->type_name("RANKS")
                    ->check(CLI::Range(1, 1 << 30).description(""));
  command->add_flag("--schema", options->schema, "Print the JSON Schema of machine files")
      ->excludes(name, set, ranks);
  command->callback([options] { lapse::command::machines(*options); });
}

void add_report(CLI::App& app) {
  auto* command = app.add_subcommand("report", "Make a page from a saved result of lapse-run or of a sweep");
  auto* result = command->add_option("RESULT.json", "A file that --json has written")->required();
  auto* page = command->add_option("-o", "The page to write")->type_name("FILE.html")->required();
  command->callback([=] { lapse::report::write_report(result->as<std::string>(), page->as<std::string>()); });
}

int run(int argc, char** argv) {
  if (argc > 1 && std::string_view(argv[1]) == "sweep") return lapse::sweep::run(argc - 1, argv + 1);
  for (const auto& command : lapse::calibration::commands) {
    if (argc > 1 && std::string_view(argv[1]) == command.name)
      return lapse::calibration::run(argc - 1, argv + 1);
  }
  CLI::App app("Tools around lapse-run, which predicts how long an MPI program takes on another machine.",
               "lapse");
  app.set_version_flag("--version", "lapse " LAPSE_VERSION);
  app.require_subcommand(0, 1);
  for (const auto& [name, purpose] : lapse::calibration::commands) app.add_subcommand(name, purpose);
  add_machines(app);
  add_report(app);
  app.add_subcommand("sweep", lapse::sweep::purpose);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    throw std::runtime_error(fmt::format("{}; see lapse --help", error.what()));
  }
  if (app.get_subcommands().empty()) {
    fmt::print(stderr, "{}", app.help());
    return status_of_bad_input;
  }
  if (std::fflush(stdout) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot write the output");
  return 0;
}

}  // namespace

int main(int argc, char** argv) {
  try {
    return run(argc, argv);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "lapse: %s\n", error.what());
    return status_of_bad_input;
  }
}
