// How hosts on other machines reach lapse-run: over TCP, once each end has shown that it knows the run's
// secret.
//
// The secret never crosses this connection, and nothing else is read from a caller until it has shown that.
// What follows is not encrypted, just as Open MPI's messages between the hosts are not.
#pragma once

#include <array>
#include <list>
#include <optional>
#include <string>
#include <vector>

#include "lapse/host/descriptor.hpp"

namespace lapse::host {

// Other users can read a command line, but not the environment.
inline constexpr const char* secret_variable = "LAPSE_SECRET";

std::string machine_name();
// Those of IPv4, without the loopback.
std::vector<std::string> own_addresses();

class Gate {
 public:
  using Token = std::array<unsigned char, 32>;

  Gate();

  const std::string& address() const { return address_; }  // "ADDRESS,...:PORT"
  const std::string& secret() const { return secret_; }
  // Stirs when `admit` has something to do.
  int descriptor() const { return watcher_.number(); }
  // Never blocks.
  std::optional<Descriptor> admit();

 private:
  struct Caller {
    Descriptor socket;
    Token challenge{};
    std::array<Token, 2> answer{};  // its own challenge, and its proof
    std::size_t received = 0;
  };

  void greet();

  Descriptor socket_;
  Descriptor watcher_;
  std::string address_;
  std::string secret_;
  std::list<Caller> callers_;
};

// Tries all of a gate's addresses at once. Throws std::runtime_error if none lets it in within `seconds`.
Descriptor pass_gate(const std::string& address, const std::string& secret, int seconds);

}  // namespace lapse::host
