# Open MPI's modules are in gfortran's format, so flang gets its own. lapse-fc finds them, and a static
# library with what little code they have, in lib/lapse/flang/.
find_path(LAPSE_MPIF_DIR mpif-handles.h HINTS ${MPI_C_INCLUDE_DIRS} REQUIRED)
set(api ${PROJECT_SOURCE_DIR}/interface/api)
set(folder ${LAPSE_LIB_DIR}/flang)
file(GLOB generator CONFIGURE_DEPENDS ${api}/*.py)
set(parts interfaces.inc f08_interfaces.inc f08_handles.inc f08_comparisons.inc sizeof.inc)
list(TRANSFORM parts PREPEND ${CMAKE_CURRENT_BINARY_DIR}/)

add_custom_command(OUTPUT generated.stamp BYPRODUCTS ${parts}
  COMMAND Python3::Interpreter -B ${api}/generate_fortran.py modules ${CMAKE_CURRENT_BINARY_DIR}
          ${LAPSE_MPIF_DIR}/mpif.h ${LAPSE_MPIF_DIR}/mpif-handles.h ${LAPSE_MPIF_DIR}/mpif-io-handles.h
  COMMAND ${CMAKE_COMMAND} -E copy explicit_mpif.h ${folder}/explicit/mpif.h
  COMMAND ${CMAKE_COMMAND} -E touch generated.stamp
  DEPENDS ${api}/functions.txt ${generator}
  COMMENT "Generating the interfaces of flang's MPI modules" VERBATIM)
add_custom_target(flang_interfaces DEPENDS generated.stamp)

# flang_object(NAME [what else it is made from])
function(flang_object name)
  set(source ${CMAKE_CURRENT_SOURCE_DIR}/${name}.f90)
  add_custom_command(OUTPUT ${name}.o
    COMMAND ${CMAKE_COMMAND} -E make_directory ${folder}
    COMMAND ${LAPSE_FLANG} -c -O2 -fPIC -w -I${CMAKE_CURRENT_BINARY_DIR} -I${LAPSE_MPIF_DIR} -J${folder} ${source}
    DEPENDS ${source} ${ARGN}
    COMMENT "Building ${name}.f90 with flang" VERBATIM)
  set(objects ${objects} ${CMAKE_CURRENT_BINARY_DIR}/${name}.o PARENT_SCOPE)
endfunction()

flang_object(constants ${parts})
flang_object(mpi constants.o)
flang_object(mpi_f08 constants.o)
# An object each, so that a program may define these names itself.
flang_object(dtime)
flang_object(secnds)

# runtime_variant(MEMBER OLD=NEW ...) copies an object of flang's runtime, and has it call functions of ours.
# The linker finds the copy first.
function(runtime_variant member)
  set(runtime ${LLVM_LIBRARY_DIR}/libFortranRuntime.a)
  list(TRANSFORM ARGN PREPEND --redefine-sym=)
  add_custom_command(OUTPUT ${member}
    COMMAND ${CMAKE_AR} x ${runtime} ${member}
    COMMAND ${CMAKE_OBJCOPY} ${ARGN} ${member}
    DEPENDS ${runtime} VERBATIM)
  set(objects ${objects} ${CMAKE_CURRENT_BINARY_DIR}/${member} PARENT_SCOPE)
endfunction()

runtime_variant(environment.cpp.o setenv=lapse_flang_set_default getenv=lapse_flang_get_variable)
runtime_variant(file.cpp.o isatty=lapse_flang_is_terminal)

add_library(flang_modules STATIC ${objects} array_work.c defaults.c terminal.c)
add_dependencies(flang_modules flang_interfaces)
set_target_properties(flang_modules PROPERTIES
  OUTPUT_NAME lapse_flang LINKER_LANGUAGE C ARCHIVE_OUTPUT_DIRECTORY ${folder})
