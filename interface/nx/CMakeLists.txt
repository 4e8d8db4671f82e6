# The compilers put this archive after the program's own files. It is part of the program, not of the
# interface library, so it also serves under Open MPI, and each packed rank has its own copy of its data.
add_library(nx STATIC calls.c global.c int_arrays.c matching.c node.c receives.c sends.c)
set_target_properties(nx PROPERTIES
  OUTPUT_NAME lapse_nx ARCHIVE_OUTPUT_DIRECTORY ${LAPSE_LIB_DIR} C_VISIBILITY_PRESET hidden)
target_include_directories(nx SYSTEM PRIVATE ${MPI_C_INCLUDE_DIRS})

foreach(header nx.h cube.h)
  configure_file(${header} ${LAPSE_LIB_DIR}/include/${header} COPYONLY)
endforeach()
foreach(header fnx.h fcube.h)
  configure_file(fnx.inc ${LAPSE_LIB_DIR}/include/${header} COPYONLY)
endforeach()
