# The programs are ordinary ones, linked against Open MPI.
file(GLOB sources CONFIGURE_DEPENDS programs/*.c)
foreach(source ${sources})
  cmake_path(GET source STEM name)
  add_executable(mpi_${name} ${source})
  target_link_libraries(mpi_${name} PRIVATE MPI::MPI_C)
  target_compile_definitions(mpi_${name} PRIVATE OMPI_WANT_MPI_INTERFACE_WARNING=0)
  target_compile_options(mpi_${name} PRIVATE -O1)
  list(APPEND programs mpi_${name})
endforeach()

cmake_path(GET MPI_mpi_LIBRARY PARENT_PATH open_mpi_folder)
find_library(LAPSE_MPI_CXX_BINDINGS mpi_cxx HINTS ${open_mpi_folder} REQUIRED)
add_executable(mpi_bindings programs/bindings.cpp)
target_link_libraries(mpi_bindings PRIVATE ${LAPSE_MPI_CXX_BINDINGS} MPI::MPI_C)
target_compile_options(mpi_bindings PRIVATE -O0)

file(GLOB cases CONFIGURE_DEPENDS *_test.cpp)
lapse_test(mpi_test SOURCES oracle.cpp ${cases} NEEDS lapse-run lapse-cc ${programs} mpi_bindings TIMEOUT 300)
target_compile_definitions(mpi_test PRIVATE
  LAPSE_PROGRAM_DIR="${CMAKE_CURRENT_BINARY_DIR}" LAPSE_OPEN_MPI="${MPI_mpi_LIBRARY}")
add_dependencies(mpi_test call_recorder)
set_tests_properties(mpi_test PROPERTIES ENVIRONMENT CALL_RECORDER=$<TARGET_FILE:call_recorder>
  FIXTURES_REQUIRED no_calls FIXTURES_SETUP calls)
