// The standard streams of packed ranks. What they print goes to the host with the name of the rank.
#pragma once

#include <cstdio>
#include <span>
#include <streambuf>

namespace lapse::interface {

class PackedStreams {
 public:
  // Puts its own in the place of the C and the C++ library's.
  PackedStreams();

  bool is_standard(const FILE* stream) const {
    return stream == output_ || stream == error_ || stream == input_ || stream == no_input_;
  }
  // For a rank other than 0, as it starts.
  void withhold_input() const;
  // To be called before another rank runs.
  void flush() const;

 private:
  FILE* output_;
  FILE* error_;
  FILE* input_;
  FILE* no_input_;
  std::streambuf* no_input_buffer_;
};

// Prints for the packed rank that is running.
void print(int descriptor, std::span<const char> text);

}  // namespace lapse::interface
