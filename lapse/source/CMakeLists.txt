find_package(PkgConfig REQUIRED)
pkg_check_modules(libdw REQUIRED IMPORTED_TARGET libdw)

add_library(source STATIC lines.cpp)
target_link_libraries(source PRIVATE fmt::fmt PkgConfig::libdw)
