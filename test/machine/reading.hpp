// What the tests of machine files share: a scratch folder to write them in, and ways to read them.
#pragma once

#include <catch2/catch.hpp>
#include <string>
#include <vector>

#include "lapse/machine/machine.hpp"
#include "lapse/machine/words.hpp"
#include "test/support/command.hpp"

namespace lapse::test {

using Settings = std::vector<std::string>;

struct Reading : Scratch {
  machine::Machine load(std::string_view text, const Settings& settings = {}, std::size_t ranks = 4) const {
    write("m.json", text);
    return machine::load(path() / "m.json", settings, ranks);
  }

  // The message, with paths as if the scratch folder were the current one.
  std::string refusal_of(const std::string& name_or_file, const Settings& settings = {},
                         std::size_t ranks = 4) const {
    try {
      machine::load(name_or_file, settings, ranks);
    } catch (const machine::MachineError& error) {
      return machine::replaced(error.what(), path().string() + "/", "");
    }
    return "accepted";
  }

  std::string refusal(std::string_view text, const Settings& settings = {}, std::size_t ranks = 4) const {
    write("m.json", text);
    return refusal_of(path() / "m.json", settings, ranks);
  }
};

// The ideal preset with these settings.
inline appsim::Target ideal_with(const Settings& settings, std::size_t ranks = 4) {
  return machine::load("ideal", settings, ranks).target;
}

}  // namespace lapse::test
