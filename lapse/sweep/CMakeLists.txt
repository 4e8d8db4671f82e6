add_library(sweep STATIC formula.cpp grid.cpp options.cpp runner.cpp sweep.cpp tables.cpp)
target_link_libraries(sweep PUBLIC report host CLI11::CLI11)
target_compile_definitions(sweep PRIVATE LAPSE_VERSION="${PROJECT_VERSION}")
target_compile_options(sweep PRIVATE -O1)
# CLI11 is slow to optimise, and parses one command line.
set_source_files_properties(options.cpp PROPERTIES COMPILE_OPTIONS -O0)
