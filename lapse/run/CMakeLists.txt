add_library(output_file STATIC output_file.cpp)
target_link_libraries(output_file PUBLIC fmt::fmt Boost::headers)

add_library(host_list STATIC host_list.cpp)
target_link_libraries(host_list PUBLIC machine)

add_library(cluster STATIC cluster.cpp)
target_link_libraries(cluster PUBLIC host host_list)
target_compile_options(cluster PRIVATE -O1)

add_executable(lapse-run mpirun_options.cpp
  console.cpp dynamic_processes.cpp failure_report.cpp harmless_imports.cpp hosts.cpp launcher.cpp limits.cpp
  line_merger.cpp main.cpp options.cpp packing.cpp plan.cpp program.cpp result.cpp result_files.cpp signals.cpp
  snapshot_report.cpp)
target_link_libraries(lapse-run PRIVATE cluster report source trace CLI11::CLI11 nlohmann_json::nlohmann_json PkgConfig::libelf)
target_compile_definitions(lapse-run PRIVATE LAPSE_VERSION="${PROJECT_VERSION}" LAPSE_MPIRUN="${MPIEXEC_EXECUTABLE}")
# It only starts and watches the run.
target_compile_options(lapse-run PRIVATE -O1)
lapse_precompile(lapse-run filesystem fmt/format.h)
set_target_properties(lapse-run PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${LAPSE_BIN_DIR})
add_dependencies(lapse-run lapse-host interface fortran_libraries)
