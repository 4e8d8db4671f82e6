#include "interface/fortran/bridge.hpp"

#include <new>

#include "interface/api/call.hpp"
#include "interface/mpi/extras.hpp"

using namespace lapse::interface;

static_assert(sizeof(Entry) <= sizeof(RoomForEntry));

void lapse_fortran_enter(RoomForEntry& room, const char* function, bool anytime, const void* site) {
  new (&room) Entry(function, anytime ? When::anytime : When::running, site);
}

void lapse_fortran_leave(RoomForEntry& room) { std::launder(reinterpret_cast<Entry*>(&room))->~Entry(); }

std::shared_ptr<void>* lapse_fortran_state() { return &extras().fortran_state; }
