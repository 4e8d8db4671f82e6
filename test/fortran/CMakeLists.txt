find_program(LAPSE_MPIF90 NAMES mpif90.openmpi mpif90 REQUIRED)
cmake_path(GET MPI_mpi_LIBRARY PARENT_PATH open_mpi_folder)
set(sources ${CMAKE_CURRENT_SOURCE_DIR}/programs)
list(TRANSFORM MPI_C_INCLUDE_DIRS PREPEND -I OUTPUT_VARIABLE includes)

set(compilers gfortran)
set(gfortran_command ${LAPSE_MPIF90})
set(cases bindings_test.cpp)
if(TARGET lapse-fc)
  list(APPEND compilers flang)
  set(flang_command lapse-fc)
  set(flang_needs lapse-fc lapse-pass flang_modules)
  list(APPEND cases compiler_test.cpp)
endif()

# fortran_program(NAME FLAGS files in programs/) builds mpi_COMPILER_NAME with each compiler.
function(fortran_program name flags)
  list(TRANSFORM ARGN PREPEND ${sources}/)
  foreach(compiler ${compilers})
    set(program mpi_${compiler}_${name})
    add_custom_command(OUTPUT ${program}
      COMMAND ${CMAKE_COMMAND} -E make_directory ${program}.modules
      COMMAND ${${compiler}_command} -O1 -w -fallow-argument-mismatch -ffree-line-length-none ${flags} ${includes}
              -J ${program}.modules ${ARGN} -o ${program}
      DEPENDS ${ARGN} ${sources}/style.inc ${${compiler}_needs} VERBATIM)
    list(APPEND programs ${program})
  endforeach()
  set(programs ${programs} PARENT_SCOPE)
endfunction()

foreach(style header module f08)
  fortran_program(parameters_${style} -DSTYLE_${style} parameters.F90)
  fortran_program(objects_${style} -DSTYLE_${style} objects.F90)
endforeach()
fortran_program(legacy "" legacy.f legacy_part.c)
fortran_program(runtime "" runtime.f90)
add_custom_target(fortran_programs DEPENDS ${programs})

lapse_test(fortran_test SOURCES ../mpi/oracle.cpp ${cases} NEEDS lapse-run lapse-cxx fortran_programs TIMEOUT 300)
list(JOIN compilers "\", \"" compilers)
target_compile_definitions(fortran_test PRIVATE LAPSE_PROGRAM_DIR="${CMAKE_CURRENT_BINARY_DIR}"
  LAPSE_OPEN_MPI_DIR="${open_mpi_folder}" LAPSE_FORTRAN_COMPILERS="${compilers}")
