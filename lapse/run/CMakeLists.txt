find_package(PkgConfig REQUIRED)
pkg_check_modules(libelf REQUIRED IMPORTED_TARGET libelf)

add_executable(lapse-run
  dynamic_processes.cpp
  harmless_imports.cpp hosts.cpp main.cpp options.cpp output_file.cpp packing.cpp plan.cpp program.cpp result.cpp)
target_link_libraries(lapse-run PRIVATE host machine CLI11::CLI11 nlohmann_json::nlohmann_json PkgConfig::libelf)
target_compile_definitions(lapse-run PRIVATE LAPSE_VERSION="${PROJECT_VERSION}" LAPSE_MPIRUN="${MPIEXEC_EXECUTABLE}")
set_target_properties(lapse-run PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${LAPSE_BIN_DIR})
add_dependencies(lapse-run lapse-host interface fortran_libraries)
