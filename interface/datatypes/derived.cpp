#include "interface/datatypes/derived.hpp"

#include "interface/mpi/error.hpp"

namespace lapse::interface {
namespace {

// Far enough from overflow that a few such products can be added.
MPI_Aint product(MPI_Aint a, MPI_Aint b) {
  constexpr MPI_Aint limit = MPI_Aint{1} << 61;
  MPI_Aint result = 0;
  if (__builtin_mul_overflow(a, b, &result) || result > limit || result < -limit) {
    refuse(MPI_ERR_ARG, "the datatype would span more than 2^61 bytes");
  }
  return result;
}

}  // namespace

void Datatype::destroy() const { delete static_cast<const Derived*>(this); }

Derived::~Derived() {
  for (const Block& block : blocks_) intrusive_ptr_release(block.type);
}

Ref<Derived> Derived::copy_of(const Datatype& original) {
  Ref<Derived> copy = make<Derived>();
  copy->add(0, 1, original);
  copy->layout_.upper = original.layout().upper;
  copy->committed_ = original.is_committed();
  return copy;
}

// A bound that the program has set overrides all that it has not.
void Derived::include_bounds(const Layout& part, MPI_Aint lowest, MPI_Aint highest) {
  const MPI_Aint lower = lowest + part.lower;
  const MPI_Aint upper = highest + part.upper;
  if (!has_bounds_ || part.lower_is_set > layout_.lower_is_set) {
    layout_.lower = lower;
  } else if (part.lower_is_set == layout_.lower_is_set) {
    layout_.lower = std::min(layout_.lower, lower);
  }
  if (!has_bounds_ || part.upper_is_set > layout_.upper_is_set) {
    layout_.upper = upper;
  } else if (part.upper_is_set == layout_.upper_is_set) {
    layout_.upper = std::max(layout_.upper, upper);
  }
  layout_.lower_is_set |= part.lower_is_set;
  layout_.upper_is_set |= part.upper_is_set;
  layout_.alignment = std::max(layout_.alignment, part.alignment);
  has_bounds_ = true;
  pad();
}

// The standard pads a finished datatype. Open MPI pads after every block, which can come to more.
void Derived::pad() {
  const MPI_Aint excess = extent() % layout_.alignment;
  if (!layout_.upper_is_set && excess != 0) layout_.upper += layout_.alignment - excess;
}

void Derived::add(MPI_Aint displacement, MPI_Aint count, const Datatype& type) {
  if (count == 0) return;
  const Layout& part = type.layout();
  const MPI_Aint reach = product(count - 1, type.extent());
  const MPI_Aint lowest = displacement + std::min<MPI_Aint>(reach, 0);
  const MPI_Aint highest = displacement + std::max<MPI_Aint>(reach, 0);
  include_bounds(part, lowest, highest);
  if (part.size == 0) return;

  const bool first = blocks_.empty();
  const MPI_Aint true_lower = lowest + part.true_lower;
  const MPI_Aint true_upper = highest + part.true_upper;
  layout_.dense = layout_.dense && type.contiguous(count) && (first || true_lower == layout_.true_upper);
  layout_.true_lower = first ? true_lower : std::min(layout_.true_lower, true_lower);
  layout_.true_upper = first ? true_upper : std::max(layout_.true_upper, true_upper);
  layout_.size += product(count, static_cast<MPI_Aint>(part.size));
  layout_.elements += count * part.elements;
  blocks_.push_back({displacement, count, &type});
  intrusive_ptr_add_ref(&type);
  layout_.blocks = blocks_;
}

void Derived::repeat(MPI_Aint times, MPI_Aint stride) {
  if (!has_bounds_ || times == 1) return;
  const MPI_Aint reach = product(times - 1, stride);
  (reach < 0 ? layout_.lower : layout_.upper) += reach;
  pad();
  if (blocks_.empty()) return;
  (reach < 0 ? layout_.true_lower : layout_.true_upper) += reach;
  layout_.dense = layout_.dense && stride == static_cast<MPI_Aint>(size());
  layout_.size = product(times, static_cast<MPI_Aint>(size()));
  layout_.elements *= times;
  layout_.repeats = times;
  layout_.stride = stride;
}

void Derived::resize(MPI_Aint lower, MPI_Aint extent) {
  layout_.lower = lower;
  layout_.upper = lower + extent;
  layout_.lower_is_set = layout_.upper_is_set = true;
}

}  // namespace lapse::interface
