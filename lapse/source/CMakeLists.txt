add_library(source STATIC lines.cpp)
target_link_libraries(source PRIVATE fmt::fmt PkgConfig::libdw)
