// A compiler's command line, divided into options and inputs as GCC divides it.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace lapse::compiler {

using Words = std::vector<std::string>;

Words split(std::string_view text);

// An input, or an option with its value.
struct Argument {
  std::string word;
  std::optional<std::string> value;  // if it is a word of its own, as in -o FILE
  std::string language = "none";     // the value of the last -x before it

  bool is_input() const { return word == "-" || !word.starts_with('-'); }
  bool is_header() const;
  bool is_cxx() const;
  bool is_fortran() const;
};

struct Arguments {
  std::vector<Argument> list;

  // Reads response files (@FILE) too. Throws if one includes itself, or an option lacks its value.
  static Arguments parse(const Words& words);

  Words words() const;
  bool has(std::string_view option) const;

  // What follows `prefix` in the last option that starts with it.
  std::optional<std::string> last_value(std::string_view prefix) const;

  // Without inputs the compiler only answers a question, such as --version.
  bool has_inputs() const;
  bool has_fortran_sources() const;
  bool stops_before_linking() const;
};

// The path of a file without a name that holds `text`. Programs that this process starts or becomes can
// read it, and it goes away with the last of them.
std::string inherited_file(std::string_view text);

}  // namespace lapse::compiler
