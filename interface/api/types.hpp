// The types in which arguments reach the bodies of the MPI functions.
#pragma once

#include <mpi.h>

#include <span>
#include <string_view>

namespace lapse::interface {

class Communicator;
class Datatype;
class Errhandler;
class Group;
class Op;
class Window;

using RankRange = int[3];  // first, last, stride

}  // namespace lapse::interface
