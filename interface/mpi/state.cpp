#include "interface/mpi/state.hpp"

#include "interface/mpi/extras.hpp"

namespace lapse::interface {

static_assert(sizeof(MpiState) <= 256, "a million ranks have one each");

MpiState::MpiState(int level)
    : everyone_({}, {.count = world_size()}),
      world(*MPI_COMM_WORLD, &everyone_, static_cast<int>(world_rank()), 0),
      next_context(2 * Communicator::contexts),
      thread_level(level),
      main_thread(pthread_self()) {
  world.has_world_attributes = true;
}

MpiState::~MpiState() = default;

Communicator& MpiState::self() {
  if (!self_) {
    Group::Builder alone;
    alone.add(world.member(world.rank()));
    self_ = std::make_unique<Communicator>(*MPI_COMM_SELF, alone.finish(), 0, Communicator::contexts);
  }
  return *self_;
}

Extras& MpiState::extras() {
  if (!extras_) extras_ = std::make_unique<Extras>();
  return *extras_;
}

}  // namespace lapse::interface
