// A machine file in the making, with a comment on each figure.
#pragma once

#include <map>
#include <string>

#include "lapse/calibration/pieces.hpp"

namespace lapse::calibration {

// As JSON, to three or four digits.
std::string time_text(double seconds);
std::string rate_text(double bytes_per_second);
std::string size_text(double bytes);
std::string cost_text(const Pieces& pieces);

class Draft {
 public:
  // `key` is as in "network.latency".
  void set(const std::string& key, const std::string& json, const std::string& comment = "");
  // On a line of its own, before the section's next key.
  void remark(const std::string& section, const std::string& comment);
  // `head` has the keys that belong to no section.
  std::string text(const std::string& head) const;

 private:
  struct Line {
    std::string entry;
    std::string comment;
  };

  std::map<std::string, std::vector<Line>> sections_;
};

}  // namespace lapse::calibration
