# The programs are ordinary ones, linked against Open MPI.
foreach(name attributes communicators datatypes errors fatal groups messages predefined removed requests)
  add_executable(mpi_${name} programs/${name}.c)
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

lapse_test(mpi_test SOURCES mpi_test.cpp NEEDS lapse-run ${programs} mpi_bindings)
target_compile_definitions(mpi_test PRIVATE
  LAPSE_PROGRAM_DIR="${CMAKE_CURRENT_BINARY_DIR}" LAPSE_OPEN_MPI="${MPI_mpi_LIBRARY}")
