add_library(command_line STATIC command_line.cpp)
target_link_libraries(command_line PRIVATE CLI11::CLI11)

add_executable(lapse-command main.cpp machines.cpp)
set_target_properties(lapse-command PROPERTIES OUTPUT_NAME lapse RUNTIME_OUTPUT_DIRECTORY ${LAPSE_BIN_DIR})
target_link_libraries(lapse-command PRIVATE calibration machine report sweep CLI11::CLI11)
target_compile_definitions(lapse-command PRIVATE LAPSE_VERSION="${PROJECT_VERSION}")
# CLI11 is slow to optimise, and parses one command line.
set_source_files_properties(command_line.cpp main.cpp PROPERTIES COMPILE_OPTIONS -O0)
