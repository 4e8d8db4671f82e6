// Pages that need nothing but themselves: their data, their scripts and the plotting library are all inside.
#pragma once

#include <nlohmann/json.hpp>
#include <string>
#include <vector>

namespace lapse::report {

using Json = nlohmann::ordered_json;

// Throws std::runtime_error if this build cannot make pages.
void check_can_make_pages();

// From a result of lapse-run, with or without a recording.
std::string report_page(const Json& result);
// From a result of `lapse sweep`.
std::string sweep_page(const Json& sweep);

// As a shell would take it.
std::string command_line(const std::vector<std::string>& words);

}  // namespace lapse::report
