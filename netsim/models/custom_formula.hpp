// A model from a user's shared library.
#pragma once

#include "netsim/fabric.hpp"
#include "netsim/models/courier.hpp"
#include "netsim/plugin_instance.hpp"

namespace lapse::netsim {

class CustomFormula {
 public:
  CustomFormula(const Description& description, std::size_t nodes);

  Durations durations(Time start, const Message& message) const;
  Durations least() const { return {least_, least_}; }
  std::string file_name() const { return plugin_.file_name(); }

 private:
  Fabric fabric_;
  Bandwidth interface_;
  PluginInstance plugin_;
  lapse_model_plugin functions_{};
  Time least_;
};

}  // namespace lapse::netsim
