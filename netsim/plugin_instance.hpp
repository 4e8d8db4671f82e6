// A user's shared library, loaded, and the state that it has made.
#pragma once

#include <memory>

#include "netsim/description.hpp"
#include "netsim/lapse_plugin.h"

namespace lapse::netsim {

class PluginInstance {
 public:
  // Loads the library and finds `symbol`, a table of functions of our version. `key` names it in errors.
  PluginInstance(const Plugin& plugin, std::string key, const char* symbol);

  // Calls the table's `create`, and arranges for its `destroy`.
  template <class Table, class Result>
  const Table& create(const Description& description, std::size_t nodes, Result& result) {
    const auto& table = *static_cast<const Table*>(table_);
    require(table.create != nullptr, "create");
    std::vector<lapse_parameter> parameters;
    parameters.reserve(plugin_.parameters.size());
    for (const auto& [name, value] : plugin_.parameters) parameters.push_back({name.c_str(), value});
    const lapse_setup setup{
        static_cast<std::uint32_t>(nodes),   description.seed,  description.latency.picoseconds,
        description.hop_latency.picoseconds, parameters.size(), parameters.data()};
    if (const char* complaint = table.create(&setup, &self_, &result)) refuse(complaint);
    if (table.destroy != nullptr) state_ = {self_, table.destroy};
    return table;
  }

  const void* self() const { return self_; }
  std::string file_name() const;
  void require(bool present, const char* function) const;
  [[noreturn]] void refuse(const std::string& problem_and_cure) const;

 private:
  using Owner = std::unique_ptr<void, void (*)(void*)>;

  Plugin plugin_;
  std::string key_;
  Owner library_;
  const void* table_ = nullptr;
  void* self_ = nullptr;
  Owner state_{nullptr, nullptr};  // after the library, so that it goes first
};

}  // namespace lapse::netsim
