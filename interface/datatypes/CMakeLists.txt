target_sources(interface PRIVATE
  constructors.cpp datatype.cpp derived.cpp op.cpp packing.cpp predefined.cpp queries.cpp reductions.cpp)
