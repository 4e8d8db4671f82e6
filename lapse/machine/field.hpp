// A value together with where the user wrote it, so that a refusal can say so.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lapse/machine/json.hpp"
#include "lapse/machine/text.hpp"

namespace lapse::machine {

// A file, a preset or --set.
struct Source {
  std::string name;
  std::filesystem::path folder;  // where its relative paths start
  bool has_lines = false;        // that the user can look up
};

// Throws the MachineError "SOURCE: KEY: PROBLEM [line N]". The key may be empty and the line zero.
[[noreturn]] void refuse(const Source& source, std::string_view key, std::string_view problem, int line);

struct Field {
  const Value& value;
  const Source& source;
  std::string key;  // as in "node.speeds[2].factor"

  [[noreturn]] void refuse(std::string_view problem) const;
  [[noreturn]] void refuse_kind(std::string_view example) const;

  // The text of a number, a word or a figure. `example` shows what to write instead of anything else.
  const std::string& text(std::string_view example) const;

  template <class Parser>
  auto parse(Parser parser, std::string_view example) const {
    try {
      return parser(text(example));
    } catch (const Refusal& refusal) {
      refuse(refusal.what());
    }
  }

  std::vector<Field> items(std::string_view example) const;

  // An object's members in the order of `names`, of which the first `required` must be there.
  std::vector<std::optional<Field>> members(const std::vector<std::string_view>& names, std::size_t required,
                                            std::string_view example) const;

  // Absolute. The file need not exist.
  std::filesystem::path path() const;
};

}  // namespace lapse::machine
