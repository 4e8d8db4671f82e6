#include "interface/one_sided/window.hpp"

#include <array>
#include <limits>

#include "interface/api/arguments.hpp"
#include "interface/api/bodies.hpp"
#include "interface/mpi/extras.hpp"

LAPSE_PREDEFINED(win, ompi_mpi_win_null, 0)

namespace lapse::interface {
namespace {

using namespace one_sided;

// Above those of all communicators. One serves all windows, so that idle ones cost nothing.
constexpr std::uint32_t window_context = std::numeric_limits<std::uint32_t>::max() - 1;

class Server final : public Listener {
 public:
  void add(Window& window) {
    if (windows_.empty()) endpoint().listen(*this, window_context);
    windows_[window.comm().context()] = &window;
  }

  void remove(const Window& window) {
    windows_.erase(window.comm().context());
    if (windows_.empty()) endpoint().stop_listening(*this);
  }

 private:
  // In an erroneous program a message can outlive its window.
  void serve(const Receipt& receipt, Bytes message) override {
    const auto found = windows_.find(header_of(message).window);
    if (found != windows_.end()) found->second->receive(receipt.source, message);
  }

  // Others may still need a window that the program has not freed. All ranks go by the order of contexts.
  void before_finish() override {
    while (!windows_.empty()) windows_.begin()->second->close();
  }

  std::map<std::uint32_t, Window*> windows_;
};

Server& server() {
  std::unique_ptr<Listener>& server = extras().window_server;
  if (!server) server = std::make_unique<Server>();
  return static_cast<Server&>(*server);
}

}  // namespace

Window& checked_window(MPI_Win handle) {
  if (!handle || handle == MPI_WIN_NULL) refuse(MPI_ERR_WIN, "the window is null");
  return *static_cast<Window*>(handle);
}

std::vector<int> Window::ranks_of(const Group& group) const {
  std::vector<int> ranks(group.size());
  for (int place = 0; place < group.size(); ++place) {
    ranks[place] = comm_->group().place_of(group.member(place));
    if (ranks[place] == MPI_UNDEFINED)
      refuse(MPI_ERR_GROUP, "member ", place, " of the group has no part in the window");
  }
  return ranks;
}

// Nobody leaves the reduction before everybody serves.
void Window::open() {
  server().add(*this);
  const Part& own = memory.own();
  std::array<MPI_Aint, 3> most{own.size, own.unit, -own.unit};
  mpi::allreduce(MPI_IN_PLACE, most.data(), most.size(), Datatype::of(MPI_AINT), Op::of(MPI_MAX), *comm_);
  largest_size_ = most[0];
  common_unit_ = most[1] == -most[2] ? own.unit : 0;
}

void Window::close() {
  origin.settle();
  mpi::barrier(*comm_);
  server().remove(*this);
}

void Window::send(int rank, Header header, std::size_t body_bytes,
                  const std::function<void(std::byte*)>& fill) {
  header.window = comm_->context();
  const auto write = [&](std::span<std::byte> message) {
    std::memcpy(message.data(), &header, sizeof header);
    if (fill) fill(message.data() + sizeof header);
  };
  if (rank == comm_->rank()) {
    std::vector<std::byte> message(sizeof header + body_bytes);
    write(message);
    return receive(rank, message);
  }
  const Draft draft = endpoint().draft(sizeof header + body_bytes, comm_->member(rank));
  write(draft.payload);
  Transfer transfer;
  endpoint().send(transfer, draft, {window_context, comm_->member(rank)}, comm_->rank(), SendMode::eager);
}

void Window::receive(int rank, Bytes message) {
  if (header_of(message).for_origin()) return origin.receive(rank, message);
  target.receive(rank, message);
}

void Window::check_range(int rank, MPI_Aint displacement, const Items& data) {
  if (memory.flavor() == MPI_WIN_FLAVOR_DYNAMIC) return;
  if (displacement < 0) refuse(MPI_ERR_DISP, "the displacement is negative (", displacement, ")");
  if (common_unit_ == 0) return;
  const std::optional<Reach> reach = Reach::of(displacement, common_unit_, data.count, *data.type);
  if (!reach || reach->first < 0 || reach->end > largest_size_)
    throw Error(MPI_ERR_RMA_RANGE, out_of_range(rank, displacement, data.bytes()));
}

std::string Window::out_of_range(int rank, MPI_Aint displacement, std::size_t bytes) {
  const std::string access = text("an access to ", bytes, " bytes at displacement ", displacement);
  if (memory.flavor() == MPI_WIN_FLAVOR_DYNAMIC)
    return text(access, " is outside the memory that rank ", rank, " has attached");
  const bool own = rank == comm_->rank();
  return text(access, " is outside the window of rank ", rank, ", which has ", own ? "" : "at most ",
              own ? memory.own().size : largest_size_, " bytes in units of ", memory.own().unit);
}

}  // namespace lapse::interface
