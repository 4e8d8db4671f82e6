// An info object: strings by key, in the order in which the keys were first set.
#pragma once

#include <string>
#include <vector>

#include "interface/mpi/handle.hpp"

namespace lapse::interface {

struct Info : ompi_info_t {
  struct Item {
    std::string key;
    std::string value;
  };

  static Info& of(MPI_Info handle);
  MPI_Info handle() { return this; }

  std::vector<Item> items;
};

}  // namespace lapse::interface
