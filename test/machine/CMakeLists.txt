set(sources figures_test.cpp files_test.cpp layers_test.cpp shipped_test.cpp)
lapse_test(machine_test SOURCES ${sources} LINKS machine_checked NEEDS lapse-command)
# The reader is what the sanitizers should watch. Watching Catch2's macros only slows the build.
set_source_files_properties(${sources} PROPERTIES COMPILE_OPTIONS "-O0;-g0;-fno-sanitize=all")
