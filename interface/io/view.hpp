// The bytes of a file that a rank sees. A position counts those bytes only; an offset counts all.
#pragma once

#include <string>
#include <vector>

#include "interface/datatypes/datatype.hpp"
#include "interface/io/disk_file.hpp"

namespace lapse::interface {

class View {
 public:
  View(MPI_Offset start, const Datatype& unit, const Datatype& tile, std::string_view name);

  // The datatype as it lies in the file.
  Ref<const Datatype> form_of(const Datatype& type) const;
  bool is_external() const { return external_; }

  // Between positions and the etypes that the program counts in.
  MPI_Offset position_of(MPI_Offset etypes) const;
  MPI_Offset etypes_in(MPI_Offset position) const { return position / etype_size_; }

  MPI_Offset offset_of(MPI_Offset position) const;
  // Of the first etype that lies wholly past so many bytes of the file.
  MPI_Offset position_after(MPI_Offset file_size) const;

  // Both return the bytes that they moved.
  std::size_t read(const DiskFile& file, MPI_Offset position, std::span<std::byte> bytes) const;
  std::size_t write(const DiskFile& file, MPI_Offset position, std::span<const std::byte> bytes) const;

  // As the program gave them.
  MPI_Offset displacement;
  Ref<const Datatype> etype, filetype;
  std::string representation;

 private:
  struct Run {
    MPI_Offset offset = 0;
    MPI_Offset length = 0;
    MPI_Offset position = 0;

    MPI_Offset end() const { return offset + length; }
  };

  std::vector<Run>::const_iterator run_at(MPI_Offset position) const;
  template <class Visit>
  void for_each_run(MPI_Offset position, std::size_t bytes, Visit visit) const;

  bool external_;
  MPI_Offset etype_size_;
  // One filetype, with adjacent bytes merged.
  std::vector<Run> runs_;
  MPI_Offset tile_size_ = 0;
  MPI_Offset tile_extent_ = 0;
};

}  // namespace lapse::interface
