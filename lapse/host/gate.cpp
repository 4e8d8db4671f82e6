// How hosts on other machines reach lapse-run.
#include "lapse/host/gate.hpp"

#include <arpa/inet.h>
#include <fcntl.h>
#include <fmt/format.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sodium.h>
#include <sys/epoll.h>
#include <sys/random.h>
#include <sys/utsname.h>

#include <algorithm>
#include <chrono>
#include <sstream>
#include <system_error>
#include <thread>

namespace lapse::host {
namespace {

using namespace std::chrono_literals;
using Token = Gate::Token;

// Beyond these the oldest is sent away, so silent callers cannot use up the descriptors. A host calls again.
constexpr std::size_t most_callers = 128;
// A machine that has not answered for this long is lost. Its kernel answers even while its processes are
// stopped.
constexpr int seconds_of_silence = 15;
constexpr auto longest_attempt = 10s;

[[noreturn]] void fail(const char* what) { throw std::system_error(errno, std::generic_category(), what); }

Token random_token() {
  Token token;
  if (getentropy(token.data(), token.size()) != 0) fail("cannot make a secret");
  return token;
}

Descriptor open_socket() {
  Descriptor opened(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  if (opened.number() < 0) fail("cannot open a socket");
  return opened;
}

template <class Call>
sockaddr_in end_of(const Descriptor& socket, Call call) {
  sockaddr_in end{};
  socklen_t length = sizeof end;
  call(socket.number(), reinterpret_cast<sockaddr*>(&end), &length);
  return end;
}

enum class Side : unsigned char { gate, caller };

// It covers the gate's address as each side sees it, so whoever is called by mistake cannot pass it on.
Token proof(const std::string& secret, Side side, const Token& gates, const Token& callers,
            const sockaddr_in& gate) {
  crypto_auth_hmacsha256_state state;
  crypto_auth_hmacsha256_init(&state, reinterpret_cast<const unsigned char*>(secret.data()), secret.size());
  const auto add = [&](const auto&... parts) {
    (crypto_auth_hmacsha256_update(&state, reinterpret_cast<const unsigned char*>(&parts), sizeof parts),
     ...);
  };
  add(side, gates, callers, gate.sin_addr, gate.sin_port);
  Token token;
  crypto_auth_hmacsha256_final(&state, token.data());
  return token;
}

bool match(const Token& one, const Token& other) { return crypto_verify_32(one.data(), other.data()) == 0; }

// A new socket has room for it.
template <class Value>
bool put(const Descriptor& socket, const Value& value) {
  return send(socket.number(), &value, sizeof value, MSG_NOSIGNAL) == sizeof value;
}

// Takes what has come of `value`, and says whether the other end is still there.
template <class Value>
bool get(const Descriptor& socket, Value& value, std::size_t& received) {
  const ssize_t size =
      recv(socket.number(), reinterpret_cast<char*>(&value) + received, sizeof value - received, 0);
  if (size > 0) received += static_cast<std::size_t>(size);
  return size > 0 || (size < 0 && (errno == EAGAIN || errno == EINTR));
}

Descriptor settled(Descriptor socket, Side side) {
  const auto set = [&](int level, int option, int value) {
    setsockopt(socket.number(), level, option, &value, sizeof value);
  };
  fcntl(socket.number(), F_SETFL, 0);
  set(IPPROTO_TCP, TCP_NODELAY, 1);
  set(SOL_SOCKET, SO_KEEPALIVE, 1);
  set(IPPROTO_TCP, TCP_KEEPIDLE, 1);
  set(IPPROTO_TCP, TCP_KEEPINTVL, 1);
  set(IPPROTO_TCP, TCP_KEEPCNT, seconds_of_silence);
  // This also limits how long a reader may stall, and whoever reads a host's output may take any time.
  if (side == Side::gate) set(IPPROTO_TCP, TCP_USER_TIMEOUT, seconds_of_silence * 1000);
  return socket;
}

// One attempt at one address.
struct Call {
  Descriptor socket = open_socket();
  Token challenge = random_token();
  std::array<Token, 2> heard{};  // the gate's challenge, and its proof
  std::size_t received = 0;

  // Says whether there is still hope.
  bool go_on(const std::string& secret) {
    const std::size_t before = received;
    if (!get(socket, heard, received)) return false;
    const auto expected = [&](Side side) {
      return proof(secret, side, heard[0], challenge, end_of(socket, getpeername));
    };
    if (before < sizeof(Token) && received >= sizeof(Token) &&
        !put(socket, std::array{challenge, expected(Side::caller)}))
      return false;
    return received < sizeof heard || match(heard[1], expected(Side::gate));
  }
};

std::optional<Descriptor> call_all(const std::vector<std::string>& addresses, std::uint16_t port,
                                   const std::string& secret,
                                   std::chrono::steady_clock::time_point deadline) {
  std::vector<Call> calls(addresses.size());
  std::vector<pollfd> watched;
  for (std::size_t at = 0; at < calls.size(); ++at) {
    sockaddr_in gate{.sin_family = AF_INET, .sin_port = htons(port)};
    const bool calling =
        inet_pton(AF_INET, addresses[at].c_str(), &gate.sin_addr) == 1 &&
        (connect(calls[at].socket.number(), reinterpret_cast<sockaddr*>(&gate), sizeof gate) == 0 ||
         errno == EINPROGRESS);
    watched.push_back({calling ? calls[at].socket.number() : -1, POLLIN});
  }
  while (std::chrono::steady_clock::now() < deadline &&
         std::ranges::any_of(watched, [](const pollfd& one) { return one.fd >= 0; })) {
    if (poll(watched.data(), watched.size(), 100) <= 0) continue;
    // One at a time from its challenge on, or the gate might admit this host twice.
    const auto begun = std::ranges::find_if(calls, [](const Call& call) { return call.received != 0; });
    for (std::size_t at = 0; at < calls.size(); ++at) {
      Call& call = calls[at];
      if (watched[at].revents == 0 || (begun != calls.end() && &call != &*begun)) continue;
      if (!call.go_on(secret)) {
        watched[at].fd = -1;
        call.received = 0;
      }
      if (call.received == sizeof call.heard) return settled(std::move(call.socket), Side::caller);
      break;
    }
  }
  return std::nullopt;
}

}  // namespace

std::string machine_name() {
  utsname names{};
  uname(&names);
  return names.nodename;
}

std::vector<std::string> own_addresses() {
  std::vector<std::string> addresses;
  ifaddrs* first = nullptr;
  if (getifaddrs(&first) != 0) return addresses;
  for (const ifaddrs* one = first; one != nullptr; one = one->ifa_next) {
    if (one->ifa_addr == nullptr || one->ifa_addr->sa_family != AF_INET ||
        (one->ifa_flags & (IFF_UP | IFF_LOOPBACK)) != IFF_UP)
      continue;
    std::array<char, INET_ADDRSTRLEN> text{};
    addresses.emplace_back(inet_ntop(AF_INET, &reinterpret_cast<const sockaddr_in*>(one->ifa_addr)->sin_addr,
                                     text.data(), text.size()));
  }
  freeifaddrs(first);
  return addresses;
}

Gate::Gate() : socket_(open_socket()), watcher_(epoll_create1(EPOLL_CLOEXEC)) {
  // Without `bind`, the kernel chooses a port on all addresses.
  epoll_event interest{.events = EPOLLIN};
  if (listen(socket_.number(), SOMAXCONN) != 0 ||
      epoll_ctl(descriptor(), EPOLL_CTL_ADD, socket_.number(), &interest) != 0)
    fail("cannot listen for the simulator processes");
  std::vector<std::string> addresses = own_addresses();
  if (addresses.empty()) addresses = {"127.0.0.1"};
  address_ = fmt::format("{}:{}", fmt::join(addresses, ","), ntohs(end_of(socket_, getsockname).sin_port));
  secret_ = fmt::format("{:02x}", fmt::join(random_token(), ""));
}

void Gate::greet() {
  Caller caller{Descriptor(accept4(socket_.number(), nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK)),
                random_token()};
  if (caller.socket.number() < 0 && (errno == EMFILE || errno == ENFILE)) {
    if (callers_.empty()) fail("cannot connect to a simulator process (raise ulimit -n)");
    callers_.pop_front();
  }
  if (caller.socket.number() < 0 || !put(caller.socket, caller.challenge)) return;
  if (callers_.size() == most_callers) callers_.pop_front();
  Caller& kept = callers_.emplace_back(std::move(caller));
  epoll_event interest{.events = EPOLLIN, .data = {.ptr = &kept}};
  if (epoll_ctl(descriptor(), EPOLL_CTL_ADD, kept.socket.number(), &interest) != 0) callers_.pop_back();
}

std::optional<Descriptor> Gate::admit() {
  epoll_event event{};
  if (epoll_wait(descriptor(), &event, 1, 0) != 1) return std::nullopt;
  const auto found = std::ranges::find(callers_, event.data.ptr, [](Caller& one) -> void* { return &one; });
  if (found == callers_.end()) {
    greet();
    return std::nullopt;
  }
  const bool is_there = get(found->socket, found->answer, found->received);
  if (is_there && found->received < sizeof found->answer) return std::nullopt;
  Caller caller = std::move(*found);
  callers_.erase(found);
  epoll_ctl(descriptor(), EPOLL_CTL_DEL, caller.socket.number(), nullptr);
  const auto expected = [&](Side side) {
    return proof(secret_, side, caller.challenge, caller.answer[0], end_of(caller.socket, getsockname));
  };
  if (!is_there || !match(caller.answer[1], expected(Side::caller)) ||
      !put(caller.socket, expected(Side::gate)))
    return std::nullopt;
  return settled(std::move(caller.socket), Side::gate);
}

Descriptor pass_gate(const std::string& address, const std::string& secret, int seconds) {
  const std::size_t colon = address.rfind(':');
  const auto port = static_cast<std::uint16_t>(std::stoi(address.substr(colon + 1)));
  std::vector<std::string> all;
  std::istringstream list(address.substr(0, colon));
  for (std::string one; std::getline(list, one, ',');) all.push_back(one);
  // An address that two machines both have, such as that of a bridge for containers, does not lead to the
  // other.
  std::vector<std::string> foreign = all;
  std::erase_if(
      foreign, [own = own_addresses()](const std::string& one) { return std::ranges::count(own, one) != 0; });

  const auto now = std::chrono::steady_clock::now;
  for (const auto deadline = now() + std::chrono::seconds(seconds); now() < deadline;
       std::this_thread::sleep_for(200ms)) {
    if (auto socket = call_all(foreign.empty() ? all : foreign, port, secret,
                               std::min(deadline, now() + longest_attempt)))
      return std::move(*socket);
  }
  throw std::runtime_error(
      fmt::format("cannot reach lapse-run at {}: is there a firewall between the machines?", address));
}

}  // namespace lapse::host
