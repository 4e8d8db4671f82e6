// The files that a run leaves behind: its JSON result, its report and its trace.
#pragma once

#include <memory>

#include "lapse/host/journal_page.hpp"
#include "lapse/run/console.hpp"
#include "lapse/run/options.hpp"
#include "lapse/run/result.hpp"

namespace lapse::run {

class ResultFiles {
 public:
  // Throws host::RunFailure for a file that could not be written.
  explicit ResultFiles(const Options& options);
  ResultFiles(const ResultFiles&) = delete;
  ResultFiles& operator=(const ResultFiles&) = delete;
  ~ResultFiles();

  // Forgets any earlier start.
  void begin(const Result& plan);
  void take(std::size_t host, host::JournalPage page);
  // Writes all that it can, and says whether that was all.
  bool write(const Result& result, Console& console);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace lapse::run
