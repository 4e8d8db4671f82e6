// The transport between hosts that mpirun started: Open MPI, for as long as the object lives.
#pragma once

#include <mpi.h>

#include <deque>

#include "whoa/transport.hpp"

namespace lapse::whoa {

class MpiTransport final : public Transport {
 public:
  // Returns when every host has been in touch with every other.
  MpiTransport();
  MpiTransport(const MpiTransport&) = delete;
  MpiTransport& operator=(const MpiTransport&) = delete;
  ~MpiTransport() override;

  Host here() const override { return here_; }
  std::size_t hosts() const override { return partial_.size(); }
  void send(Host to, Batch batch) override;
  std::optional<Delivery> receive() override;

 private:
  struct Sending {
    Batch batch;
    std::vector<MPI_Request> pieces;
  };
  struct Receiving {
    MPI_Request request = MPI_REQUEST_NULL;
    int from = 0;
    bool last = false;
  };

  void forget_sent();

  Host here_{};
  std::deque<Sending> sending_;
  std::vector<Batch> partial_;  // by host: the pieces received so far
  std::optional<Receiving> receiving_;
};

}  // namespace lapse::whoa

// For whoever loads this module. The caller owns the result.
extern "C" lapse::whoa::Transport* lapse_join_hosts();
