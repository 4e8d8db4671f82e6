// Reads the table in which ranks have numbered the places in their code.
#pragma once

#include "appsim/segment.hpp"
#include "lapse/source/place.hpp"

namespace lapse::host {

source::Place place_of(const appsim::Segment& segment, shared::Site site);
source::Place place_in(shared::Parcel& parcel);

}  // namespace lapse::host
