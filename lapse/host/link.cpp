// The socket between lapse-run and a host.
#include "lapse/host/link.hpp"

#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <array>
#include <cstring>
#include <system_error>
#include <type_traits>

namespace lapse::host {
namespace {

// Both ends are one build, so plain structs travel as they lie in memory.
template <class Move>
struct Archive {
  Move move;  // writes or reads so many bytes at an address

  template <class... Values>
  void operator()(Values&... values) {
    (visit(values), ...);
  }

  template <class Value>
  void visit(Value& value) {
    if constexpr (std::is_trivially_copyable_v<Value>) {
      move(&value, sizeof value);
    } else if constexpr (requires { value.resize(0); }) {
      std::size_t size = value.size();
      visit(size);
      value.resize(size);
      if constexpr (std::is_trivially_copyable_v<typename Value::value_type>) {
        move(value.data(), size * sizeof value[0]);
      } else {
        for (auto& element : value) visit(element);
      }
    } else {
      std::apply(*this, value.fields());
    }
  }
};
template <class Move>
Archive(Move) -> Archive<Move>;

template <std::size_t... Kinds>
Link::Message blank(std::size_t kind, std::index_sequence<Kinds...> /*all*/) {
  return std::array{Link::Message(std::in_place_index<Kinds>)...}.at(kind);
}

// Repeats `call`, which is send or recv, until all the bytes have gone through.
template <class Call>
void move_all(Call call, int socket, void* bytes, std::size_t size) {
  for (std::size_t done = 0; done < size;) {
    const ssize_t moved = call(socket, static_cast<char*>(bytes) + done, size - done, MSG_NOSIGNAL);
    if (moved < 0 && errno == EINTR) continue;
    if (moved <= 0) throw LinkClosed();
    done += static_cast<std::size_t>(moved);
  }
}

using Streams = std::array<int, 3>;

struct StreamsMessage {
  char byte = 0;
  iovec data{&byte, 1};
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(Streams))> control{};
  msghdr header{
      .msg_iov = &data, .msg_iovlen = 1, .msg_control = control.data(), .msg_controllen = control.size()};
};

Descriptor open_socket() {
  Descriptor opened(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  if (opened.number() < 0) throw std::system_error(errno, std::generic_category(), "cannot open a socket");
  return opened;
}

constexpr int seconds_to_reach_gate = 30;
constexpr socklen_t name_start = offsetof(sockaddr_un, sun_path) + 1;

}  // namespace

Link Link::connect(const std::string& address) {
  if (const char* secret = std::getenv(secret_variable);
      secret != nullptr && address.find(':') != std::string::npos)
    return Link(pass_gate(address, secret, seconds_to_reach_gate));
  Descriptor socket = open_socket();
  sockaddr_un name{.sun_family = AF_UNIX};
  const std::size_t length = address.copy(name.sun_path + 1, sizeof name.sun_path - 1);
  if (::connect(socket.number(), reinterpret_cast<sockaddr*>(&name), name_start + length) != 0)
    throw LinkClosed();
  return Link(std::move(socket));
}

bool Link::is_local() const {
  int domain = 0;
  socklen_t length = sizeof domain;
  return getsockopt(descriptor(), SOL_SOCKET, SO_DOMAIN, &domain, &length) == 0 && domain == AF_UNIX;
}

bool Link::stirs(int milliseconds) const {
  pollfd watch{.fd = descriptor(), .events = POLLIN};
  return poll(&watch, 1, milliseconds) > 0;
}

void Link::send_standard_streams() {
  StreamsMessage message;
  cmsghdr* rights = CMSG_FIRSTHDR(&message.header);
  *rights = {.cmsg_len = CMSG_LEN(sizeof(Streams)), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
  const Streams streams{STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO};
  std::memcpy(CMSG_DATA(rights), streams.data(), sizeof streams);
  if (sendmsg(descriptor(), &message.header, MSG_NOSIGNAL) != 1) throw LinkClosed();
}

std::array<Descriptor, 3> Link::receive_standard_streams() {
  StreamsMessage message;
  if (recvmsg(descriptor(), &message.header, MSG_CMSG_CLOEXEC) != 1 ||
      CMSG_FIRSTHDR(&message.header) == nullptr)
    throw LinkClosed();
  Streams streams{};
  std::memcpy(streams.data(), CMSG_DATA(CMSG_FIRSTHDR(&message.header)), sizeof streams);
  return {Descriptor(streams[0]), Descriptor(streams[1]), Descriptor(streams[2])};
}

void Link::send(Message message) {
  std::string bytes(sizeof(std::size_t), '\0');
  Archive archive{
      [&bytes](const void* from, std::size_t size) { bytes.append(static_cast<const char*>(from), size); }};
  std::size_t kind = message.index();
  archive(kind);
  std::visit(archive, message);
  const std::size_t size = bytes.size() - sizeof size;
  std::memcpy(bytes.data(), &size, sizeof size);
  move_all(::send, descriptor(), bytes.data(), bytes.size());
}

Link::Message Link::receive() {
  std::size_t size = 0;
  move_all(::recv, descriptor(), &size, sizeof size);
  std::string bytes(size, '\0');
  move_all(::recv, descriptor(), bytes.data(), size);

  std::size_t at = 0;
  Archive archive{[&](void* to, std::size_t count) { at += bytes.copy(static_cast<char*>(to), count, at); }};
  std::size_t kind = 0;
  archive(kind);
  Message message = blank(kind, std::make_index_sequence<std::variant_size_v<Message>>());
  std::visit(archive, message);
  return message;
}

Listener::Listener(bool for_cluster) {
  if (for_cluster) {
    gate_.emplace();
    return;
  }
  socket_ = open_socket();
  // Binding to no name makes the kernel choose an abstract one.
  sockaddr_un name{.sun_family = AF_UNIX};
  socklen_t length = sizeof name;
  auto* generic = reinterpret_cast<sockaddr*>(&name);
  if (bind(descriptor(), generic, sizeof name.sun_family) != 0 || listen(descriptor(), SOMAXCONN) != 0 ||
      getsockname(descriptor(), generic, &length) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot listen for the simulator processes");
  }
  address_.assign(name.sun_path + 1, length - name_start);
}

std::optional<Link> Listener::accept() {
  if (gate_) {
    std::optional<Descriptor> socket = gate_->admit();
    return socket ? std::optional(Link(std::move(*socket))) : std::nullopt;
  }
  Descriptor socket(accept4(descriptor(), nullptr, nullptr, SOCK_CLOEXEC));
  if (socket.number() < 0)
    throw std::system_error(errno, std::generic_category(), "cannot connect to a simulator process");
  ucred peer{};
  socklen_t length = sizeof peer;
  if (getsockopt(socket.number(), SOL_SOCKET, SO_PEERCRED, &peer, &length) != 0 || peer.uid != geteuid())
    return std::nullopt;
  return Link(std::move(socket));
}

}  // namespace lapse::host
