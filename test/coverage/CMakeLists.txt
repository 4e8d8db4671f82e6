# The tests that compare programs with Open MPI preload the recorder into their native runs.
set(api ${PROJECT_SOURCE_DIR}/interface/api)
set(python ${CMAKE_COMMAND} -E env PYTHONPATH=${api} ${Python3_EXECUTABLE} -B)
set(calls ${CMAKE_CURRENT_BINARY_DIR}/calls.txt)

file(GLOB generator ${api}/*.py)
add_custom_command(OUTPUT wrappers.cpp
  COMMAND ${python} ${CMAKE_CURRENT_SOURCE_DIR}/wrappers.py ${api}/functions.txt wrappers.cpp
  DEPENDS wrappers.py ${api}/functions.txt ${generator} VERBATIM)
add_library(call_recorder MODULE recorder.cpp wrappers.cpp)
target_include_directories(call_recorder SYSTEM PRIVATE ${MPI_C_INCLUDE_DIRS})
target_compile_definitions(call_recorder PRIVATE LAPSE_CALLS_FILE="${calls}"
  OMPI_SKIP_MPICXX OMPI_OMIT_MPI1_COMPAT_DECLS=0 OMPI_WANT_MPI_INTERFACE_WARNING=0)
target_compile_options(call_recorder PRIVATE -O0)

add_test(NAME forget_calls COMMAND ${CMAKE_COMMAND} -E rm -f ${calls})
set_tests_properties(forget_calls PROPERTIES FIXTURES_SETUP no_calls TIMEOUT 10)

set(coverage ${python} ${CMAKE_CURRENT_SOURCE_DIR}/api_coverage.py ${api}/functions.txt
  ${PROJECT_BINARY_DIR}/interface/api/functions.cpp)
add_test(NAME calls_test COMMAND ${coverage} --check-calls ${calls})
set_tests_properties(calls_test PROPERTIES FIXTURES_REQUIRED calls TIMEOUT 30)
add_test(NAME coverage_table_test COMMAND ${coverage} --check-manual ${PROJECT_SOURCE_DIR}/docs/mpi.md)
set_tests_properties(coverage_table_test PROPERTIES TIMEOUT 30)
add_custom_target(coverage_table COMMAND ${coverage} --write-manual ${PROJECT_SOURCE_DIR}/docs/mpi.md VERBATIM)
add_dependencies(coverage_table interface_api)
