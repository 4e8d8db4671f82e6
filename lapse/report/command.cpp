// `lapse report`: makes the page for a saved result.
#include "lapse/report/command.hpp"

#include <fmt/format.h>

#include "lapse/machine/text.hpp"
#include "lapse/report/finding.hpp"
#include "lapse/run/output_file.hpp"

namespace lapse::report {
namespace {

using machine::Refusal;

constexpr int latest_format = 1;
constexpr int deepest = 64;

Json read_result(const std::string& file) {
  // Writing JSON recurses.
  const auto check_depth = [](int depth, Json::parse_event_t /*event*/, Json& /*part*/) {
    if (depth > deepest) throw Refusal("this is nested too deeply for a result of LAPSE");
    return true;
  };
  Json result = Json::parse(machine::read_text(file), check_depth, false);
  if (!result.is_object() || !result.contains("format") || !result["format"].is_number())
    throw Refusal("this is no result of LAPSE; give a file that --json has written");
  if (result["format"] > latest_format)
    throw Refusal("a later release of LAPSE wrote this; use that release");
  return result;
}

}  // namespace

void write_report(const std::string& result_file, const std::string& page_file) try {
  check_can_make_pages();
  if (page_file.empty()) throw std::runtime_error("-o: the file's name is empty");
  run::OutputFile::check_distinct({result_file, page_file});
  const run::OutputFile page(page_file);
  const Json result = read_result(result_file);
  const bool is_sweep = result.contains("points");
  page.write(is_sweep ? sweep_page(result) : report_page(result));
  fmt::print(stderr, "lapse: {}\n", (is_sweep ? finding_of_sweep(result) : finding_of_run(result)).text());
  if (!is_sweep && !result.contains("recording"))
    fmt::print(
        stderr,
        "lapse: for the whole report, run again with --report FILE.html, or with --record beside --json\n");
} catch (const Refusal& refusal) {
  throw std::runtime_error(fmt::format("{}: {}", result_file, refusal.what()));
} catch (const Json::exception& error) {
  const std::string_view what = error.what();
  throw std::runtime_error(
      fmt::format("{}: this is not a whole result of LAPSE ({}); give a file that --json has written",
                  result_file, what.substr(what.find(' ') + 1)));
}

}  // namespace lapse::report
