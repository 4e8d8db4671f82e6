#include "interface/io/view.hpp"

#include "interface/datatypes/external.hpp"
#include "interface/mpi/error.hpp"

namespace lapse::interface {
namespace {

// Reading across a gap of this size costs about what another system call does.
constexpr MPI_Offset widest_gap = 4 << 10;
constexpr MPI_Offset widest_sieve = 1 << 20;

// Open MPI knows the names in both cases. Our "internal" is "native".
bool names_external32(std::string_view name) {
  if (name == "external32" || name == "EXTERNAL32") return true;
  if (name == "native" || name == "NATIVE" || name == "internal" || name == "INTERNAL") return false;
  refuse(MPI_ERR_UNSUPPORTED_DATAREP, "the representation \"", name,
         "\" is not native, internal or external32");
}

// Leaves room to add a few such numbers.
MPI_Offset within_a_file(__int128_t bytes) {
  if (bytes < 0) refuse(MPI_ERR_ARG, "the offset is negative");
  if (bytes > MPI_Offset{1} << 61) refuse(MPI_ERR_ARG, "the offset is above 2^61 bytes");
  return static_cast<MPI_Offset>(bytes);
}

}  // namespace

View::View(MPI_Offset start, const Datatype& unit, const Datatype& tile, std::string_view name)
    : displacement(start),
      etype(&unit),
      filetype(&tile),
      representation(name),
      external_(names_external32(name)),
      etype_size_(static_cast<MPI_Offset>(form_of(unit)->size())) {
  if (unit.size() == 0 || tile.size() % unit.size() != 0) {
    refuse(MPI_ERR_ARG, "a filetype of ", tile.size(), " bytes is not made of etypes of ", unit.size());
  }
  const Ref<const Datatype> form = form_of(tile);
  tile_extent_ = form->extent();
  form->for_each_stretch([this](MPI_Aint offset, MPI_Aint length) {
    if (runs_.empty() || runs_.back().end() != offset) runs_.push_back({offset, 0, tile_size_});
    runs_.back().length += length;
    tile_size_ += length;
  });
}

Ref<const Datatype> View::form_of(const Datatype& type) const {
  return external_ ? external_form(type) : &type;
}

MPI_Offset View::position_of(MPI_Offset etypes) const {
  return within_a_file(__int128_t{etypes} * etype_size_);
}

std::vector<View::Run>::const_iterator View::run_at(MPI_Offset position) const {
  return std::ranges::upper_bound(runs_, position % tile_size_, {}, &Run::position) - 1;
}

MPI_Offset View::offset_of(MPI_Offset position) const {
  if (runs_.empty()) return displacement;
  const Run& run = *run_at(position);
  const __int128_t tile = displacement + __int128_t{position / tile_size_} * tile_extent_;
  return within_a_file(tile + run.offset + position % tile_size_ - run.position);
}

MPI_Offset View::position_after(MPI_Offset file_size) const {
  const MPI_Offset extent = std::max<MPI_Offset>(tile_extent_, 1);
  MPI_Offset seen = 0;
  for (const Run& run : runs_) {
    const MPI_Offset rest = std::max<MPI_Offset>(file_size - displacement - run.offset, 0);
    seen += rest / extent * run.length + std::min(rest % extent, run.length);
  }
  return position_of(etypes_in(seen + etype_size_ - 1));
}

// Shows `visit` the longest runs that make up the access, while it returns true. Their positions count from
// the start of the access.
template <class Visit>
void View::for_each_run(MPI_Offset position, std::size_t bytes, Visit visit) const {
  if (runs_.empty() || bytes == 0) return;
  const auto total = static_cast<MPI_Offset>(bytes);
  offset_of(position + total - 1);  // refuses an access that ends out of range
  auto next = run_at(position);
  const bool seamless = runs_.size() == 1 && tile_size_ == tile_extent_;
  Run run{offset_of(position), seamless ? total : next->position + next->length - position % tile_size_};
  MPI_Offset tile = displacement + position / tile_size_ * tile_extent_;
  while (run.position + run.length < total) {
    if (++next == runs_.end()) {
      next = runs_.begin();
      tile += tile_extent_;
    }
    if (run.end() != tile + next->offset) {
      if (!visit(run)) return;
      run = {tile + next->offset, 0, run.position + run.length};
    }
    run.length += next->length;
  }
  run.length = total - run.position;
  visit(run);
}

// Runs that lie close together are picked from one larger read.
std::size_t View::read(const DiskFile& file, MPI_Offset position, std::span<std::byte> bytes) const {
  std::size_t done = 0;
  std::vector<Run> batch;
  std::vector<std::byte> sieve;
  const auto read_batch = [&] {
    const Run first = batch.front(), last = batch.back();
    if (batch.size() == 1) {
      done += file.read(first.offset, bytes.subspan(first.position, first.length));
    } else {
      sieve.resize(last.end() - first.offset);
      const MPI_Offset end = first.offset + static_cast<MPI_Offset>(file.read(first.offset, sieve));
      for (const Run& run : batch) {
        const MPI_Offset length = std::clamp<MPI_Offset>(end - run.offset, 0, run.length);
        std::memcpy(&bytes[run.position], &sieve[run.offset - first.offset], length);
        done += length;
      }
    }
    batch.clear();
    return std::cmp_equal(done, last.position + last.length);
  };
  for_each_run(position, bytes.size(), [&](const Run& run) {
    if (!batch.empty()) {
      const MPI_Offset gap = run.offset - batch.back().end();
      const bool near = gap >= 0 && gap <= widest_gap && run.end() - batch.front().offset <= widest_sieve;
      if (!near && !read_batch()) return false;
    }
    batch.push_back(run);
    return true;
  });
  if (!batch.empty()) read_batch();
  return done;
}

// The gaps may be another rank's, which may be writing them now, so nothing here can be sieved.
std::size_t View::write(const DiskFile& file, MPI_Offset position, std::span<const std::byte> bytes) const {
  for_each_run(position, bytes.size(), [&](const Run& run) {
    file.write(run.offset, bytes.subspan(run.position, run.length));
    return true;
  });
  return runs_.empty() ? 0 : bytes.size();
}

}  // namespace lapse::interface
