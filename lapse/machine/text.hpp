// Reads text files in whatever encoding an editor saved them.
#pragma once

#include <cstddef>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <string_view>

namespace lapse::machine {

// What is wrong with an input and what to do, from code that does not know where the input is from.
class Refusal : public std::runtime_error {
 public:
  explicit Refusal(const std::string& problem_and_cure, int line = 0)
      : std::runtime_error(problem_and_cure), line_(line) {}
  int line() const { return line_; }  // zero if unknown

 private:
  int line_;
};

inline constexpr std::size_t largest_file = 16 << 20;

// UTF-8 with \n at the ends of lines, plain spaces and no byte-order mark.
std::string decode(std::string_view bytes);

// The decoded contents of a file or a pipe.
std::string read_text(const std::filesystem::path& path);

}  // namespace lapse::machine
