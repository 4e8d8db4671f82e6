// MPI cannot wake a process that sleeps. Hosts on one machine therefore ring each other's bells after
// sending, so that an idle host need not spin.
#pragma once

#include <string>

#include "appsim/shared.hpp"
#include "whoa/transport.hpp"

namespace lapse::host {

class Doorbells final : public whoa::Transport {
 public:
  explicit Doorbells(whoa::Transport& transport) : transport_(transport) {}
  Doorbells(const Doorbells&) = delete;
  Doorbells& operator=(const Doorbells&) = delete;
  ~Doorbells() override;

  // Takes the path of each host's segment. A host whose bell is out of reach finds its mail a little later.
  void connect(const std::vector<std::string>& segments);

  whoa::Host here() const override { return transport_.here(); }
  std::size_t hosts() const override { return transport_.hosts(); }
  void send(whoa::Host to, whoa::Batch batch) override;
  std::optional<Delivery> receive() override { return transport_.receive(); }

 private:
  whoa::Transport& transport_;
  std::vector<shared::Header*> headers_;
};

}  // namespace lapse::host
