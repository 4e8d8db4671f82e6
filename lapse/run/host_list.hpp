// Reads lists of machines: host files, the value of --host, and Slurm's variables. No name is looked up.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace lapse::run {

// One machine of the cluster that does the simulating.
struct Member {
  std::string name;
  std::size_t slots = 0;  // zero if the list does not say
  std::string user;
  std::size_t port = 0;  // of its ssh server

  bool operator==(const Member&) const = default;
};

using Members = std::vector<Member>;

inline constexpr std::size_t most_members = 1 << 16;
inline constexpr std::size_t most_slots = 1 << 20;

// Each gives every machine once, in the order of first mention, and throws machine::Refusal.
Members parse_host_file(std::string_view text);
Members parse_host_option(std::string_view text);
// As in "node[01-03],big" and "4(x3),16".
Members parse_allocation(std::string_view nodes, std::string_view processors);

}  // namespace lapse::run
