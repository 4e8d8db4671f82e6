// A host's part in recording a run: it passes its journal on to lapse-run, a page at a time.
#pragma once

#include "appsim/simulator.hpp"
#include "lapse/host/journal_page.hpp"

namespace lapse::host {

class Recorder {
 public:
  using Sender = std::function<void(JournalPage)>;

  Recorder(appsim::Simulator& simulator, Sender send);
  Recorder(const Recorder&) = delete;
  Recorder& operator=(const Recorder&) = delete;

  // lapse-run holds back other hosts' entries until it has their causes, so this is to be called often.
  void flush();
  // When nothing more can happen.
  void finish();

 private:
  JournalPage turn_page();

  const appsim::Simulator& simulator_;
  Sender send_;
  appsim::Journal journal_;
  netsim::LinkMeter meter_;
  std::vector<bool> told_sites_;
};

}  // namespace lapse::host
