// The file that --trace names. It is refused before the run or written after it, whole or not at all.
#pragma once

#include "lapse/run/output_file.hpp"
#include "lapse/trace/spool.hpp"
#include "lapse/trace/writer.hpp"

namespace lapse::trace {

class TraceFile {
 public:
  // This and `write` throw host::RunFailure.
  TraceFile(const std::string& name, std::size_t ranks);

  void add(const Moment& moment) { spool_.add(moment); }
  // For a run that begins again.
  void clear() { spool_ = Spool(file_.folder()); }
  void write(const Subject& subject);

 private:
  void check_archive(std::size_t ranks) const;
  void write_archive(const Subject& subject);
  void feed(Writer& writer);

  std::filesystem::path name_;
  run::OutputFile file_;
  Spool spool_;
};

}  // namespace lapse::trace
