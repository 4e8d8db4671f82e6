// The kinds of value that keys take: how each is read, written back and described to editors.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "appsim/target.hpp"
#include "lapse/machine/field.hpp"

namespace lapse::machine {

// read(write(x)) is exactly x.
template <class T>
struct Format {
  std::function<T(const Field&)> read;
  std::function<Value(const T&)> write;
  std::string schema;  // a JSON Schema, which may refer to schema_definitions()
};

// The most ranks or nodes that a key may speak of.
inline constexpr std::uint32_t largest_count = 1U << 30;

std::string schema_definitions();

namespace formats {

// Single values, in formats.cpp.
Format<std::string> text();
Format<std::string> path();
Format<bool> flag();
Format<std::uint32_t> count(std::uint32_t least = 1);
Format<std::uint32_t> count_or_auto();  // "auto" is zero
Format<std::uint64_t> seed();
Format<double> real();
Format<double> factor();
Format<double> share();
Format<whoa::Time> time();
Format<double> picoseconds();
Format<netsim::Bytes> size();
Format<netsim::Bytes> size_limit();
Format<netsim::Bandwidth> bandwidth();
Format<std::size_t> one_of(const std::vector<std::string_view>& names);

// `names` are in the order of the enumerators.
template <class Enum>
Format<Enum> choice(const std::vector<std::string_view>& names) {
  const auto index = one_of(names);
  return {[index](const Field& field) { return static_cast<Enum>(index.read(field)); },
          [index](const Enum& chosen) { return index.write(static_cast<std::size_t>(chosen)); },
          index.schema};
}

// Lists and objects, in lists.cpp.
Format<std::vector<std::string>> lines();
Format<std::vector<std::uint32_t>> dims();
Format<appsim::Cost> cost();
Format<std::vector<appsim::Nodes::Speed>> speeds();
Format<std::vector<std::pair<std::string, std::string>>> links();
Format<std::vector<netsim::DegradedLink>> degraded_links();
Format<std::vector<std::pair<std::string, double>>> parameters();

}  // namespace formats
}  // namespace lapse::machine
