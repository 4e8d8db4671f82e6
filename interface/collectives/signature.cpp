// Packs a call into 32 bits, and words the difference between two.
#include "interface/collectives/signature.hpp"

#include <bit>
#include <cctype>

#include "interface/datatypes/predefined.hpp"
#include "interface/mpi/error.hpp"

namespace lapse::interface::collectives {
namespace {

constexpr int root_bits = 16;
constexpr unsigned own_operation = 0;  // also where there is none
constexpr unsigned internal_call = operations;
constexpr int unnamed_type = 0;

// It holds only what the ranks of a correct call must agree on. Counts and derived datatypes may differ,
// and one rank cannot tell another's own operations apart.
struct Signature {
  std::uint32_t kind : 5 = 0;
  std::uint32_t op : 4 = own_operation;
  std::uint32_t type : 7 = 0;  // of a predefined operation's operands
  std::uint32_t root : root_bits = 0;
};
static_assert(std::size(kind_names) <= 32 && internal_call < 16);

const PredefinedDatatype& type_in(Signature call) { return predefined_datatypes()[call.type]; }

// As with MPI_INT in C and MPI_INTEGER in Fortran.
bool same_arithmetic(Signature a, Signature b) {
  return a.type == b.type || a.type == unnamed_type || b.type == unnamed_type ||
         (*type_in(a).reductions)[a.op] == (*type_in(b).reductions)[b.op];
}

std::string function_name(Signature call, bool nonblocking) {
  std::string name = text(nonblocking ? "i" : "", kind_names[call.kind]);
  name[0] = static_cast<char>(std::toupper(name[0]));
  return call.op == internal_call
             ? text("a function that makes a communicator, window or file (its MPI_", name, ")")
             : "MPI_" + name;
}

// The function, and those of its arguments in which the other call differs.
std::string describe(Signature call, Signature other, const Collective& collective) {
  std::string words = function_name(call, collective.call.nonblocking);
  if (call.kind != other.kind || call.op == internal_call || other.op == internal_call) return words;
  const char* joint = " with ";
  const auto add = [&](const std::string& argument) { words += std::exchange(joint, " and ") + argument; };
  if (call.root != other.root) {
    const bool cut = std::max(collective.call.size, collective.call.remote_size) > 1 << root_bits;
    add(text("root ", unsigned{call.root}, cut ? text(" (modulo ", 1 << root_bits, ")") : ""));
  }
  if (call.op != other.op) {
    add(call.op == own_operation ? "an operation of its own" : Op::predefined_name(call.op));
  } else if (!same_arithmetic(call, other)) {
    add(type_in(call).name);
  }
  return words;
}

}  // namespace

std::uint32_t signature_of(const Collective& collective) {
  const Call& call = collective.call;
  Signature signature;
  signature.kind = index(collective.kind);
  signature.root = call.root < call.size ? call.root : call.root - call.size;
  if (collective.internal) {
    signature.op = internal_call;
  } else if (collective.op != nullptr && collective.op->predefined()) {
    signature.op = collective.op->number;
    signature.type = collective.element->predefined() ? collective.element->number : unnamed_type;
  }
  return std::bit_cast<std::uint32_t>(signature);
}

void check_match(const Collective& collective, Rank sender, const Receipt& receipt, std::size_t room) {
  const auto ours = std::bit_cast<Signature>(signature_of(collective));
  const auto theirs = std::bit_cast<Signature>(receipt.signature);
  const bool same_call = ours.kind == theirs.kind && ours.root == theirs.root && ours.op == theirs.op;
  if (same_call && receipt.bytes > room) return;

  const std::string start = "mismatched collectives: this rank called " + describe(ours, theirs, collective);
  const std::string other = text("rank ", static_cast<int>(sender));
  if (!same_call || !same_arithmetic(ours, theirs)) {
    fail_run(1, text(start, ", but ", other, " called ", describe(theirs, ours, collective)));
  }
  if (receipt.bytes < room) {
    fail_run(1, text(start, " and expects ", room, " bytes from ", other, ", but ", other, " sent only ",
                     receipt.bytes, "; the counts and datatypes of the ranks must agree"));
  }
}

}  // namespace lapse::interface::collectives
