// Error classes and codes, MPI's and those that the program adds, with their strings.
#pragma once

#include <string>

namespace lapse::interface {

struct AddedError {
  int error_class;
  std::string description;
};

// As in "MPI_ERR_RANK", or "error code 93".
std::string error_class_name(int code);

}  // namespace lapse::interface
