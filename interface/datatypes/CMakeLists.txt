target_sources(interface PRIVATE datatype.cpp op.cpp predefined.cpp reductions.cpp)
