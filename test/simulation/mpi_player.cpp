// An MPI program that plays a script, and appends each rank's log to a file.
//
//     mpi_player PROGRAM LOG
//
// It is not instrumented: it adds to the counter itself, so only a script's `compute` takes time.
#include <mpi.h>

#include <cmath>
#include <cstdio>
#include <deque>
#include <memory>

#include "test/simulation/script.hpp"

extern "C" {
__thread volatile std::uint64_t __lapse_count;
[[gnu::weak]] void __lapse_pause(std::int64_t pending);
}

namespace lapse::test {
namespace {

using Kind = Call::Kind;

constexpr int largest_message = 1 << 20;

class Player {
 public:
  Reply play(const Call& call) {
    const int source = call.peer == any ? MPI_ANY_SOURCE : call.peer;
    const int tag = call.tag == any ? MPI_ANY_TAG : call.tag;
    MPI_Status status;
    int found = 1;
    switch (call.kind) {
      case Kind::compute:
        // As counted code would, if slices were this short.
        for (const std::int64_t pending : {call.amount / 3, call.amount}) {
          if (__lapse_pause != nullptr) __lapse_pause(pending);
        }
        __lapse_count = __lapse_count + static_cast<std::uint64_t>(call.amount);
        return {};
      case Kind::clock:
        return {std::llround(MPI_Wtime() * 1e12)};
      case Kind::isend:
      case Kind::issend:
        return send(call);
      case Kind::irecv: {
        Request& request = start(largest_message, true);
        MPI_Irecv(request.data.get(), largest_message, MPI_BYTE, source, tag, MPI_COMM_WORLD,
                  &request.handle);
        return {};
      }
      case Kind::probe:
      case Kind::iprobe:
        call.kind == Kind::probe ? MPI_Probe(source, tag, MPI_COMM_WORLD, &status)
                                 : MPI_Iprobe(source, tag, MPI_COMM_WORLD, &found, &status);
        return found == 0 ? Reply{} : Reply{0, {describe(status)}};
      case Kind::cancel:
      case Kind::free:
        (call.kind == Kind::cancel ? MPI_Cancel : MPI_Request_free)(&requests_[call.requests.front()].handle);
        return {};
      default:
        return complete(call);
    }
  }

 private:
  struct Request {
    std::unique_ptr<std::int64_t[]> data;
    bool receiving;
    MPI_Request handle = MPI_REQUEST_NULL;
  };

  Request& start(std::int64_t bytes, bool receiving) {
    requests_.push_back(
        {std::make_unique_for_overwrite<std::int64_t[]>(static_cast<std::size_t>(bytes) / 8 + 1), receiving});
    requests_.back().data[0] = receiving ? 0 : static_cast<std::int64_t>(requests_.size()) - 1;
    return requests_.back();
  }

  Reply send(const Call& call) {
    Request& request = start(call.amount, false);
    (call.kind == Kind::isend ? MPI_Isend : MPI_Issend)(request.data.get(), static_cast<int>(call.amount),
                                                        MPI_BYTE, call.peer, call.tag, MPI_COMM_WORLD,
                                                        &request.handle);
    return {};
  }

  static Completion describe(const MPI_Status& status) {
    int bytes = 0;
    MPI_Get_count(&status, MPI_BYTE, &bytes);
    return {.source = status.MPI_SOURCE, .tag = status.MPI_TAG, .bytes = bytes};
  }

  // Returns how many completed, and fills in which.
  static int finish(Kind kind, std::vector<MPI_Request>& handles, int* places, MPI_Status* statuses) {
    const int all = static_cast<int>(handles.size());
    int count = 1;
    if (kind == Kind::wait_all) MPI_Waitall(all, handles.data(), statuses);
    if (kind == Kind::test_all) MPI_Testall(all, handles.data(), &count, statuses);
    if (kind == Kind::wait_any) MPI_Waitany(all, handles.data(), places, statuses);
    if (kind == Kind::test_any) MPI_Testany(all, handles.data(), places, &count, statuses);
    if (kind == Kind::wait_some) MPI_Waitsome(all, handles.data(), &count, places, statuses);
    if (kind == Kind::test_some) MPI_Testsome(all, handles.data(), &count, places, statuses);
    return kind == Kind::wait_all || kind == Kind::test_all ? count * all : count;
  }

  Reply complete(const Call& call) {
    std::vector<MPI_Request> handles;
    std::vector<int> places;
    for (const int number : call.requests) {
      places.push_back(static_cast<int>(handles.size()));
      handles.push_back(requests_[number].handle);
    }
    std::vector<MPI_Status> statuses(handles.size());
    Reply reply;
    for (int at = 0, count = finish(call.kind, handles, places.data(), statuses.data()); at < count; ++at) {
      const int number = call.requests[places[at]];
      Request& request = requests_[number];
      int cancelled = 0;
      MPI_Test_cancelled(&statuses[at], &cancelled);
      Completion done = request.receiving && cancelled == 0 ? describe(statuses[at]) : Completion{};
      done.request = number;
      done.cancelled = cancelled != 0;
      if (request.receiving) done.stamp = request.data[0];
      request.data.reset();
      reply.completions.push_back(done);
    }
    return reply;
  }

  std::deque<Request> requests_;
};

}  // namespace
}  // namespace lapse::test

int main(int argc, char** argv) {
  using namespace lapse::test;
  int rank = 0;
  int size = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  Script script = make_script(argv[1], rank, size);
  Player player;
  Reply reply;
  while (const Call* call = script.next(reply)) reply = player.play(*call);
  MPI_Finalize();

  // Unbuffered, so that the line is one write.
  const std::string line = std::to_string(rank) + ": " + script.log() + '\n';
  std::FILE* log = std::fopen(argv[2], "a");
  std::setvbuf(log, nullptr, _IONBF, 0);
  std::fwrite(line.data(), 1, line.size(), log);
  return std::fclose(log);
}
