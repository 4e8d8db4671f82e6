target_sources(interface PRIVATE
  constructors.cpp datatype.cpp derived.cpp external.cpp fortran_kinds.cpp op.cpp packing.cpp
  predefined.cpp queries.cpp reductions.cpp)
