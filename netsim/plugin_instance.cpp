// Loads a user's shared library.
#include "netsim/plugin_instance.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

namespace lapse::netsim {

PluginInstance::PluginInstance(const Plugin& plugin, std::string key, const char* symbol)
    : plugin_(plugin), key_(std::move(key)), library_(nullptr, [](void* library) { dlclose(library); }) {
  if (plugin.library.empty()) {
    throw BadDescription(key_,
                         fmt::format("missing; give the path of a shared library that defines {}", symbol));
  }
  library_.reset(dlopen(plugin.library.c_str(), RTLD_NOW | RTLD_LOCAL));
  if (!library_) {
    throw BadDescription(
        key_, fmt::format("cannot load {}; give the path of a library built with -shared -fPIC", dlerror()));
  }
  table_ = dlsym(library_.get(), symbol);
  if (table_ == nullptr) refuse(fmt::format("it does not define {}; see lapse_plugin.h", symbol));
  const std::uint32_t version = *static_cast<const std::uint32_t*>(table_);
  if (version != LAPSE_PLUGIN_VERSION) {
    refuse(fmt::format("{} has version {}, not {}; rebuild it with this release's lapse_plugin.h", symbol,
                       version, LAPSE_PLUGIN_VERSION));
  }
}

std::string PluginInstance::file_name() const {
  return plugin_.library.substr(plugin_.library.rfind('/') + 1);
}

void PluginInstance::require(bool present, const char* function) const {
  if (!present) refuse(fmt::format("its {} is NULL; give it a function", function));
}

void PluginInstance::refuse(const std::string& problem_and_cure) const {
  throw BadDescription(key_, fmt::format("{}: {}", plugin_.library, problem_and_cure));
}

}  // namespace lapse::netsim
