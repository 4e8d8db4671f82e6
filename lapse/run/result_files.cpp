// The files that a run leaves behind.
#include "lapse/run/result_files.hpp"

#include <fmt/format.h>

#include "lapse/recording/recording.hpp"
#include "lapse/report/finding.hpp"
#include "lapse/trace/trace_file.hpp"

namespace lapse::run {
namespace {

using report::Json;

// The recording has so many numbers that it takes one line for each of its parts.
std::string with_recording(std::string result, const Json& recording) {
  result.erase(result.rfind("\n}"));
  result += ",\n  \"recording\": {";
  for (const auto& [key, part] : recording.items())
    result +=
        fmt::format("\n    \"{}\": {},", key, part.dump(-1, ' ', false, Json::error_handler_t::replace));
  result.pop_back();
  return result + "\n  }\n}\n";
}

}  // namespace

struct ResultFiles::Parts {
  std::optional<OutputFile> json;
  std::optional<OutputFile> page;
  std::optional<trace::TraceFile> trace;
  std::optional<recording::Recording> recording;
};

ResultFiles::ResultFiles(const Options& options) : parts_(std::make_unique<Parts>()) {
  OutputFile::check_distinct({options.json, options.report, options.trace});
  if (!options.json.empty()) parts_->json.emplace(options.json);
  if (!options.report.empty()) {
    report::check_can_make_pages();
    parts_->page.emplace(options.report);
  }
  if (!options.trace.empty()) parts_->trace.emplace(options.trace, options.ranks);
}

ResultFiles::~ResultFiles() = default;

void ResultFiles::begin(const Result& plan) {
  if (!plan.job.execution.records) return;
  recording::Replay::Observer observer;
  if (parts_->trace) {
    parts_->trace->clear();
    observer = [&trace = *parts_->trace](const recording::Moment& moment) { trace.add(moment); };
  }
  parts_->recording.emplace(plan.machine.target, plan.job.ranks, std::move(observer));
}

void ResultFiles::take(std::size_t host, host::JournalPage page) {
  parts_->recording->take(host, std::move(page));
}

bool ResultFiles::write(const Result& result, Console& console) {
  bool all_written = true;
  const auto attempt = [&](auto work) {
    try {
      work();
    } catch (const std::exception& error) {
      console.say(error.what());
      all_written = false;
    }
  };
  const whoa::Time end = result.standstill.totals.last_finish;
  std::string text = parts_->json || parts_->recording ? json(result) : "";
  if (std::optional<recording::Recording>& recording = parts_->recording) {
    attempt([&] {
      Json document = Json::parse(text);
      Json& recorded = document["recording"] = recording->json(end);
      const report::Finding finding = report::finding_of_run(document);
      recorded["finding"] = {{"kind", finding.kind}, {"text", finding.text()}};
      text = with_recording(text, recorded);
      console.say(finding.text());
      if (const std::uint64_t count = recording->unpaired_regions(); count != 0)
        console.say(fmt::format(
            "warning: {} of the calls of lapse_region_begin and lapse_region_end had no partner", count));
      if (parts_->page) parts_->page->write(report::report_page(document));
    });
  }
  if (parts_->json) attempt([&] { parts_->json->write(text); });
  if (parts_->trace) {
    attempt([&] {
      parts_->trace->write({parts_->recording->names(), parts_->recording->routes(), result.job.ranks, end,
                            report::command_line(command_of(result)), result.machine.target.name});
    });
  }
  return all_written;
}

}  // namespace lapse::run
