// What one file, or all of --set, says: checked values by key. A machine is layers laid over each other.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "lapse/machine/keys.hpp"

namespace lapse::machine {

struct Entry {
  Value value;  // canonical; null takes back what a lower layer says
  Source source;
  std::string_view key;  // that the user wrote

  Field field() const { return {value, source, std::string(key)}; }
};

using Layer = std::map<std::string_view, Entry>;

Layer read_layer(const std::vector<Key>& keys, const Value& document, const Source& source);

// From KEY=VALUE texts. Of two for one key, the later holds.
Layer read_settings(const std::vector<Key>& keys, const std::vector<std::string>& settings);

// Leaves no null in `lower`, and none of its keys that `upper` has made pointless.
void lay_over(const std::vector<Key>& keys, Layer& lower, Layer upper);

// The layer as a machine file.
Value to_document(const std::vector<Key>& keys, const Layer& layer);

// The value of key::model or key::kind.
std::string selection(const Layer& layer, std::string_view selector);

}  // namespace lapse::machine
