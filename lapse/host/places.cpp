// Reads the table in which ranks have numbered the places in their code.
#include "lapse/host/places.hpp"

#include <cstring>

namespace lapse::host {

source::Place place_of(const appsim::Segment& segment, shared::Site site) {
  const shared::Offset offset = segment->sites.at(static_cast<std::size_t>(site)).load();
  return offset == 0 ? source::Place() : place_in(*segment->at<shared::Parcel>(offset));
}

source::Place place_in(shared::Parcel& parcel) {
  const std::byte* bytes = parcel.payload().data();
  shared::SiteRecord record{};
  std::memcpy(&record, bytes, sizeof record);
  const auto* call = reinterpret_cast<const char*>(bytes + sizeof record);
  return {call, call + std::strlen(call) + 1, record.address};
}

}  // namespace lapse::host
