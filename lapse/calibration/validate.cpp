// `lapse validate`: runs a program natively and simulated in turn, and sets the times side by side.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "lapse/calibration/statistics.hpp"
#include "lapse/calibration/subject.hpp"
#include "lapse/machine/json.hpp"
#include "lapse/machine/text.hpp"
#include "lapse/run/output_file.hpp"
#include "lapse/text/quantities.hpp"

namespace lapse::calibration {
namespace {

using machine::Value;

constexpr int validation_format = 1;
constexpr int status_beyond_tolerance = 1;
constexpr int status_of_failure = 2;

struct Row {
  std::size_t ranks = 0;
  std::vector<double> predicted;
  std::vector<double> measured;  // as many, or none
  std::string crowding;
  std::string failure;

  // Of the pairs, since a machine's speed drifts.
  double error() const {
    std::vector<double> errors(measured.size());
    std::ranges::transform(predicted, measured, errors.begin(),
                           [](double ours, double theirs) { return ours / theirs - 1; });
    return median(errors);
  }
};

Row compare(const Options& options, Subject& subject, std::size_t ranks) {
  Row row{.ranks = ranks, .crowding = subject.shortage(ranks)};
  try {
    Prediction prediction = subject.simulate(ranks);
    row.predicted = {prediction.seconds};
    for (unsigned turn = 0; turn < options.runs && (row.crowding.empty() || options.oversubscribes); ++turn) {
      // The counted clock gives the same every time.
      if (turn > 0)
        row.predicted.push_back(prediction.is_counted ? prediction.seconds : subject.simulate(ranks).seconds);
      const NativeRun run = subject.run_natively(ranks);
      row.measured.push_back(run.seconds);
      row.crowding = run.crowding;
    }
  } catch (const std::runtime_error& error) {
    row.failure = error.what();
  }
  if (!row.failure.empty() || (!row.crowding.empty() && !options.oversubscribes)) row.measured.clear();
  return row;
}

std::string line_of(const Row& row) {
  const bool has_truth = !row.measured.empty();
  std::string line =
      fmt::format("{:>8}  {:>10}  {:>10}  {:>9}  {:>8}", row.ranks,
                  row.predicted.empty() ? "-" : text::duration(median(row.predicted)),
                  has_truth ? text::duration(median(row.measured)) : "-",
                  has_truth ? fmt::format("{:+.1f} %", 100 * row.error()) : "-",
                  row.measured.size() > 1 ? fmt::format("{:.1f} %", 100 * spread(row.measured)) : "-");
  if (!row.failure.empty()) return line + "  failed";
  if (row.crowding.empty()) return line;
  return line + (has_truth ? "  oversubscribed: " + row.crowding
                           : "  not measured: " + row.crowding + "; see --oversubscribe");
}

Value number(double figure) { return Value::literal(fmt::format("{}", figure)); }
Value truth(bool holds) { return Value::literal(holds ? "true" : "false"); }

Value json_of(const Row& row) {
  const bool has_truth = !row.measured.empty();
  Value runs = Value::list();
  for (const double seconds : row.measured) runs.items.push_back(number(seconds));
  return Value::object()
      .set("ranks", number(static_cast<double>(row.ranks)))
      .set("predicted_seconds", row.predicted.empty() ? Value{} : number(median(row.predicted)))
      .set("measured_seconds", has_truth ? number(median(row.measured)) : Value{})
      .set("error", has_truth ? number(row.error()) : Value{})
      .set("spread", has_truth ? number(spread(row.measured)) : Value{})
      .set("native_seconds", runs)
      .set("oversubscribed", truth(!row.crowding.empty()))
      .set("failure", row.failure.empty() ? Value{} : Value::of_text(machine::decode(row.failure)));
}

}  // namespace

int validate(const Options& options) {
  const auto file = options.output.empty() ? std::nullopt : std::optional(run::OutputFile(options.output));
  Subject subject(options);
  std::FILE* table = options.output == "/dev/stdout" ? stderr : stdout;
  fmt::print(table, "{:>8}  {:>10}  {:>10}  {:>9}  {:>8}\n", "ranks", "predicted", "measured", "error",
             "spread");
  Value rows = Value::list();
  std::vector<std::size_t> beyond;
  std::vector<std::size_t> unknown;
  int status = 0;
  for (const std::size_t ranks : options.ranks) {
    std::fflush(table);
    const Row row = compare(options, subject, ranks);
    fmt::print(table, "{}\n", line_of(row));
    rows.items.push_back(json_of(row));
    if (!row.failure.empty()) {
      fmt::print(stderr, "lapse: {}\n", row.failure);
      status = status_of_failure;
    }
    if (options.tolerance && (row.measured.empty() || std::abs(row.error()) > *options.tolerance))
      (row.measured.empty() ? unknown : beyond).push_back(ranks);
  }
  std::fflush(table);

  const bool holds = beyond.empty() && unknown.empty();
  Value command = Value::list();
  for (const std::string& word : options.command)
    command.items.push_back(Value::of_text(machine::decode(word)));
  if (file) {
    file->write(
        machine::to_json(Value::object()
                             .set("format", number(validation_format))
                             .set("command", command)
                             .set("tolerance", options.tolerance ? number(*options.tolerance) : Value{})
                             .set("within_tolerance", options.tolerance ? truth(holds) : Value{})
                             .set("rows", rows)));
  }
  if (!beyond.empty())
    fmt::print(stderr, "lapse: the error is beyond {:g} % with -n {}\n", 100 * *options.tolerance,
               fmt::join(beyond, ","));
  if (!unknown.empty())
    fmt::print(stderr, "lapse: the error is not known with -n {}\n", fmt::join(unknown, ","));
  return status != 0 || holds ? status : status_beyond_tolerance;
}

}  // namespace lapse::calibration
