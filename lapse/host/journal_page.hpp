// What a host tells lapse-run while a run is recorded.
#pragma once

#include "appsim/journal.hpp"
#include "lapse/source/place.hpp"
#include "netsim/link_meter.hpp"

namespace lapse::host {

struct JournalPage {
  struct Numbered {
    source::Place place;
    std::uint64_t number = 0;

    auto fields() { return std::tie(place, number); }
  };

  std::vector<Numbered> sites;  // that no earlier page has used
  std::vector<appsim::Entry> entries;
  whoa::Time settled;              // no later page has a handshake's step from before this
  std::vector<Numbered> samples;   // how often a rank was found computing there
  netsim::NetworkUse network_use;  // on the last page

  auto fields() { return std::tie(sites, entries, settled, samples, network_use); }
};

}  // namespace lapse::host
