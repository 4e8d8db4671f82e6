// The standard streams of packed ranks.
#include "interface/runtime/packed_streams.hpp"

#include <stdio_ext.h>
#include <ext/stdio_sync_filebuf.h>

#include <algorithm>
#include <cstring>
#include <iostream>

#include "interface/runtime/original.hpp"
#include "interface/runtime/rank_context.hpp"

namespace lapse::interface {
namespace {

using Buffer = __gnu_cxx::stdio_sync_filebuf<char>;

// A rank that has printed this much waits for the host to take it.
constexpr std::size_t most_unread_bytes = std::size_t{1} << 18;

template <int Descriptor>
FILE* open_output(int buffering) {
  const auto write = [](void* /*cookie*/, const char* text, std::size_t size) {
    print(Descriptor, {text, size});
    return static_cast<ssize_t>(size);
  };
  FILE* stream = fopencookie(nullptr, "w", {.write = write});
  if (stream == nullptr) die(1, "no memory for the ranks' output: raise ulimit -v");
  std::setvbuf(stream, nullptr, buffering, 0);
  stream->_fileno = Descriptor;  // for `fileno` alone
  return stream;
}

}  // namespace

PackedStreams::PackedStreams()
    : output_(open_output<STDOUT_FILENO>(_IOLBF)),
      error_(open_output<STDERR_FILENO>(_IONBF)),
      input_(stdin),
      no_input_(std::fopen("/dev/null", "re")),
      no_input_buffer_(new Buffer(no_input_)) {
  if (no_input_ == nullptr) die(1, "cannot open /dev/null: raise ulimit -n");
  // The C++ streams must be constructed before the ranks' copies of them are taken, and never destroyed.
  static const auto* const streams = new std::ios_base::Init;
  static_cast<void>(streams);
  std::fflush(nullptr);
  stdout = output_;
  stderr = error_;
  std::cout.rdbuf(new Buffer(output_));
  std::cerr.rdbuf(new Buffer(error_));
  std::clog.rdbuf(std::cerr.rdbuf());
}

void PackedStreams::withhold_input() const {
  stdin = no_input_;
  std::cin.rdbuf(no_input_buffer_);
}

void PackedStreams::flush() const {
  for (FILE* stream : {output_, error_}) {
    if (__fpending(stream) != 0) fflush_unlocked(stream);
  }
}

void print(int descriptor, std::span<const char> text) {
  if (pack() == nullptr) return static_cast<void>(write(descriptor, text.data(), text.size()) < 0);
  if (current_rank->has_closed.at(descriptor)) return;
  Reporter& reporter = current_rank->reporter();
  shared::Header& segment = reporter.segment();
  while (!text.empty()) {
    const std::size_t size = std::min(text.size(), most_unread_bytes);
    shared::Parcel* parcel = segment.allocate(size);
    if (parcel == nullptr)
      return static_cast<void>(LAPSE_ORIGINAL(write)(descriptor, text.data(), text.size()) < 0);
    parcel->source = reporter.block().rank;
    parcel->tag = descriptor;
    std::memcpy(parcel->payload().data(), text.data(), size);
    text = text.subspan(size);
    const auto bytes = static_cast<std::int64_t>(sizeof *parcel + size);
    segment.put(segment.printed, parcel);
    if (segment.printed_bytes.fetch_add(bytes) + bytes > std::int64_t{most_unread_bytes})
      reporter.process().visit_simulator();
  }
}

}  // namespace lapse::interface
