// All that lapse-run learns of a run from its hosts' journals. Its memory does not grow with the run's
// length.
#pragma once

#include <deque>

#include "lapse/host/journal_page.hpp"
#include "lapse/recording/lifelines.hpp"
#include "lapse/recording/profile.hpp"
#include "lapse/recording/replay.hpp"
#include "lapse/recording/traffic.hpp"

namespace lapse::recording {

class Recording {
 public:
  // The observer, if any, is shown every moment too.
  Recording(const appsim::Target& target, std::size_t ranks, Replay::Observer observer);
  Recording(const Recording&) = delete;
  Recording& operator=(const Recording&) = delete;

  void take(std::size_t host, host::JournalPage page);

  // These are for when all pages have come. `end` is the predicted time.
  Json json(Time end);
  const Names& names() const { return names_; }
  const Routes& routes() const { return routes_; }
  std::uint64_t unpaired_regions() const { return replay_.unpaired(); }

 private:
  struct Journal {
    std::vector<Label> labels;  // by site
    std::deque<host::JournalPage> pages;
    std::size_t followed = 0;  // entries of the first page
    Time settled;
  };

  bool follow(Journal& journal);
  Json critical_path() const;
  Json functions();

  Names names_;
  Routes routes_;
  Profile profile_;
  Traffic traffic_;
  Lifelines lifelines_;
  Replay replay_;
  std::vector<Journal> journals_;
  std::map<source::Place, std::uint64_t> samples_;
};

}  // namespace lapse::recording
