// Carries batches of bytes between hosts, in order for each pair, without ever blocking.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <vector>

namespace lapse::whoa {

enum class Host : std::uint32_t {};

constexpr std::size_t index(Host host) { return static_cast<std::size_t>(host); }

using Batch = std::vector<std::byte>;

class Transport {
 public:
  struct Delivery {
    Host from;
    Batch batch;
  };

  virtual ~Transport() = default;
  virtual Host here() const = 0;
  virtual std::size_t hosts() const = 0;
  virtual void send(Host to, Batch batch) = 0;
  virtual std::optional<Delivery> receive() = 0;
};

// For a simulation with one host.
class SoloTransport final : public Transport {
 public:
  Host here() const override { return Host{0}; }
  std::size_t hosts() const override { return 1; }
  void send(Host /*to*/, Batch /*batch*/) override { throw std::logic_error("there is no other host"); }
  std::optional<Delivery> receive() override { return std::nullopt; }
};

}  // namespace lapse::whoa
