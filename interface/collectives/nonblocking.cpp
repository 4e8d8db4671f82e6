// Records a collective's steps, and performs them round by round as a task of the endpoint.
#include "interface/collectives/nonblocking.hpp"

#include "interface/collectives/executor.hpp"
#include "interface/mpi/request.hpp"

namespace lapse::interface::collectives {
namespace {

// A tag returns only after so many collectives, far more than can be outstanding.
constexpr std::uint32_t tags = 1U << 30;

class CollectiveRequest final : public HeldRequest, private Task {
 public:
  CollectiveRequest(Collective collective, Communicator& comm, Ref<Communicator> made)
      : HeldRequest(comm),
        collective_(std::move(collective)),
        kept_input_(collective_.input.keep()),
        kept_output_(collective_.output.keep()),
        kept_op_(collective_.op),
        made_(std::move(made)) {
    if (collective_.element != nullptr) kept_type_ = collective_.element;
    collective_.call.nonblocking = true;
    collective_.tag = blocking_tag - 1 - static_cast<int>(comm.nonblocking_collectives++ % tags);
    collective_.write_to(recording_);
    pending = false;
  }

  void start() override {
    endpoint().hold(*this);
    pending = true;
    running_ = this;
    executor_.emplace(collective_);
    next_ = 0;
    run_until_wait();
  }

 private:
  void advance() override {
    executor_->end_round();
    run_until_wait();
  }

  void run_until_wait() {
    while (next_ < recording_.steps.size()) {
      const Step& step = recording_.steps[next_++];
      if (step.kind != Step::Kind::wait) {
        executor_->add(step);
        continue;
      }
      for (Transfer* transfer : executor_->round()) endpoint().watch(*this, *transfer);
      if (watching()) return;
      executor_->end_round();
    }
    error = executor_->truncation();
    executor_.reset();
    HeldRequest::finish();
    const Ref<CollectiveRequest> perhaps_last = std::move(running_);
  }

  Collective collective_;
  Storage::Kept kept_input_;
  Storage::Kept kept_output_;
  Ref<const Op> kept_op_;
  Ref<Communicator> made_;
  Recording recording_;
  std::size_t next_ = 0;
  std::optional<Executor> executor_;
  Ref<CollectiveRequest> running_;  // itself, since the program may free the request meanwhile
};

}  // namespace

MPI_Request start(Collective collective, Communicator& comm, Ref<Communicator> made) {
  Ref<CollectiveRequest> request = make<CollectiveRequest>(std::move(collective), comm, std::move(made));
  request->start();
  return give_to_program(std::move(request));
}

MPI_Request make_persistent(Collective collective, Communicator& comm) {
  Ref<CollectiveRequest> request = make<CollectiveRequest>(std::move(collective), comm, nullptr);
  request->persistent = true;
  return give_to_program(std::move(request));
}

}  // namespace lapse::interface::collectives
