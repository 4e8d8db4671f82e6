// A host's part in recording a run.
#include "lapse/host/recorder.hpp"

#include "lapse/host/places.hpp"

namespace lapse::host {

Recorder::Recorder(appsim::Simulator& simulator, Sender send)
    : simulator_(simulator),
      send_(std::move(send)),
      journal_(whoa::Time{simulator.segment()->rules.poll_overhead}, [this] { flush(); }),
      told_sites_(simulator.segment()->sites.size()) {
  simulator.record(journal_, meter_);
}

void Recorder::flush() {
  if (!journal_.empty()) send_(turn_page());
}

void Recorder::finish() {
  JournalPage page = turn_page();
  page.network_use = meter_.use();
  send_(std::move(page));
}

JournalPage Recorder::turn_page() {
  const appsim::Segment& segment = simulator_.segment();
  JournalPage page{.entries = journal_.take(), .settled = simulator_.earliest_send()};
  const auto tell = [&](shared::Site site) {
    const auto number = static_cast<std::size_t>(site);
    if (told_sites_.at(number)) return;
    told_sites_[number] = true;
    page.sites.push_back({place_of(segment, site), number});
  };
  for (const appsim::Entry& entry : page.entries) {
    tell(entry.site);
    if (entry.kind == appsim::Entry::Kind::note) tell(static_cast<shared::Site>(entry.context));
  }
  segment->collect(segment->samples, [&](shared::Parcel* parcel) {
    page.samples.push_back({place_in(*parcel), parcel->sequence});
    segment->free(parcel);
  });
  return page;
}

}  // namespace lapse::host
