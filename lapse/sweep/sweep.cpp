// `lapse sweep`: runs lapse-run over rank counts and values of machine keys.
#include "lapse/sweep/sweep.hpp"

#include <fmt/format.h>

#include "lapse/machine/machine.hpp"
#include "lapse/report/finding.hpp"
#include "lapse/run/output_file.hpp"
#include "lapse/sweep/formula.hpp"
#include "lapse/sweep/grid.hpp"
#include "lapse/sweep/options.hpp"
#include "lapse/sweep/runner.hpp"
#include "lapse/sweep/tables.hpp"
#include "lapse/text/quantities.hpp"

namespace lapse::sweep {
namespace {

using report::Json;
using Words = std::vector<std::string>;

constexpr int sweep_format = 1;

class Sweep {
 public:
  explicit Sweep(const Options& options)
      : options_(options), grid_(options.ranks, options.settings), combinations_(grid_.combinations()) {
    bool grows = false;
    for (const std::size_t ranks : grid_.ranks) {
      Words& command = commands_[ranks];
      for (const std::string& word : options.command) {
        const Expansion expansion = expand(word, ranks);
        command.push_back(expansion.text);
        grows = grows || expansion.values > expand(word, grid_.ranks.front()).values;
      }
    }
    is_weak_ = options.scaling.empty() ? grows : options.scaling == "weak";
    sweep_ = {{"format", sweep_format},
              {"version", LAPSE_VERSION},
              {"command", options.command},
              {"machine", check_machines()},
              {"scaling", is_weak_ ? "weak" : "strong"},
              {"ranks", grid_.ranks},
              {"keys", Json::object()},
              {"fixed", Json::object()},
              {"points", Json::array()}};
    for (const Grid::Key& key : grid_.keys) {
      if (key.values.size() > 1) sweep_["keys"][key.name] = key.values;
      if (key.values.size() == 1) sweep_["fixed"][key.name] = key.values.front();
    }
  }

  // Returns the exit status.
  int run() {
    Runner runner(options_.timeout, options_.show_output);
    bool any_failed = false;
    for (const Words& values : combinations_) {
      Json base;
      for (const std::size_t ranks : grid_.ranks) {
        Json point = run_point(runner, ranks, values);
        any_failed = any_failed || !point["error"].is_null();
        if (point["error"].is_null() && point["predicted_seconds"] > 0)
          compare(point, base.is_null() ? base = point : base);
        sweep_["points"].push_back(std::move(point));
        if (runner.signal() != 0) return 128 + runner.signal();
      }
    }
    return any_failed ? 1 : 0;
  }

  const Json& result() const { return sweep_; }

 private:
  Words settings_for(const Words& values) const {
    Words settings;
    for (const Grid::Key& key : grid_.keys) settings.push_back(key.name + '=' + values[settings.size()]);
    return settings;
  }

  // A mistake that spoils every point is refused at once. Returns the machine's name.
  std::string check_machines() const {
    std::exception_ptr first;
    for (const Words& values : combinations_) {
      try {
        return Json::parse(machine::resolve(options_.machine, settings_for(values))).value("name", "");
      } catch (const machine::MachineError&) {
        if (!first) first = std::current_exception();
      }
    }
    std::rethrow_exception(first);
  }

  Json run_point(Runner& runner, std::size_t ranks, const Words& values) const {
    Words arguments = options_.for_lapse_run;
    arguments.insert(arguments.end(), {"-n", std::to_string(ranks)});
    if (!options_.machine.empty()) arguments.insert(arguments.end(), {"--machine", options_.machine});
    for (const std::string& setting : settings_for(values))
      arguments.insert(arguments.end(), {"--set", setting});
    arguments.emplace_back("--");
    std::ranges::copy(commands_.at(ranks), std::back_inserter(arguments));
    const Runner::Outcome outcome = runner.run(arguments);

    Json point{{"ranks", ranks},
               {"settings", Json::object()},
               {"command", commands_.at(ranks)},
               {"exit_status", outcome.status},
               {"error", outcome.result.is_null() ? Json(outcome.error) : Json()},
               {"speedup", nullptr},
               {"efficiency", nullptr}};
    for (const char* key :
         {"predicted_seconds", "computing_seconds", "mpi_seconds", "waiting_seconds", "messages", "bytes"})
      point[key] = outcome.result.is_null() ? Json() : outcome.result.at(key);
    std::string where = text::counted(ranks, "rank");
    for (std::size_t key = 0; key < values.size(); ++key) {
      if (grid_.keys[key].values.size() == 1) continue;
      point["settings"][grid_.keys[key].name] = values[key];
      where += fmt::format(", {}={}", grid_.keys[key].name, values[key]);
    }
    fmt::print(
        stderr, "lapse: [{}/{}] {}: {}\n", sweep_["points"].size() + 1,
        combinations_.size() * grid_.ranks.size(), where,
        outcome.result.is_null() ? "failed: " + outcome.error : text::duration(point["predicted_seconds"]));
    return point;
  }

  void compare(Json& point, const Json& base) const {
    const double gain = base["predicted_seconds"].get<double>() / point["predicted_seconds"].get<double>();
    const double growth = point["ranks"].get<double>() / base["ranks"].get<double>();
    point["speedup"] = is_weak_ ? gain * growth : gain;
    point["efficiency"] = is_weak_ ? gain : gain / growth;
  }

  const Options& options_;
  Grid grid_;
  std::vector<Words> combinations_;
  std::map<std::size_t, Words> commands_;  // by rank count
  bool is_weak_ = false;
  Json sweep_;
};

std::string as_json(const Json& sweep) {
  return sweep.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace

int run(int argc, char** argv) {
  const std::optional<Options> options = parse_options(argc, argv);
  if (!options) return 0;
  Sweep sweep(*options);
  if (!options->report.empty()) report::check_can_make_pages();
  run::OutputFile::check_distinct({options->csv, options->json, options->report});
  std::vector<std::pair<run::OutputFile, std::string (*)(const Json&)>> files;
  bool is_output_taken = false;
  for (const auto& [name, make] :
       {std::pair{options->csv, &csv}, {options->json, &as_json}, {options->report, &report::sweep_page}}) {
    if (!name.empty()) files.emplace_back(run::OutputFile(name), make);
    is_output_taken = is_output_taken || name == "/dev/stdout";
  }

  int status = sweep.run();
  // The files come first, in case nobody reads the table.
  for (const auto& [file, make] : files) {
    try {
      file.write(make(sweep.result()));
    } catch (const std::runtime_error& error) {
      fmt::print(stderr, "lapse: {}\n", error.what());
      status = 2;
    }
  }
  fmt::print(is_output_taken ? stderr : stdout, "{}", table(sweep.result()));
  if (std::fflush(stdout) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot write the output");
  fmt::print(stderr, "lapse: {}\n", report::finding_of_sweep(sweep.result()).text());
  return status;
}

}  // namespace lapse::sweep
