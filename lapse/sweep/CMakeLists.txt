add_library(sweep STATIC formula.cpp grid.cpp options.cpp runner.cpp sweep.cpp tables.cpp)
target_link_libraries(sweep PUBLIC report host command_line)
target_compile_definitions(sweep PRIVATE LAPSE_VERSION="${PROJECT_VERSION}")
target_compile_options(sweep PRIVATE -O1)
