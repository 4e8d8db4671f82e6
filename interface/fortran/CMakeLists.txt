target_sources(interface PRIVATE bridge.cpp predefined.cpp)

# The stand-in for Open MPI's libmpi_mpifh.so.40 has over 5,000 symbols, so it is a library of its own that
# only Fortran programs load. Its folder goes on their library path.
set(api ${PROJECT_SOURCE_DIR}/interface/api)
file(GLOB generator CONFIGURE_DEPENDS ${api}/*.py)
set(bodies attributes.cpp callbacks.cpp irregular.cpp)
list(TRANSFORM bodies PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)

add_custom_command(OUTPUT generated.stamp BYPRODUCTS bodies.hpp bindings.cpp
  COMMAND Python3::Interpreter -B ${api}/generate_fortran.py bindings ${CMAKE_CURRENT_BINARY_DIR} ${bodies}
  COMMAND ${CMAKE_COMMAND} -E touch generated.stamp
  DEPENDS ${api}/functions.txt ${generator} ${bodies}
  COMMENT "Generating the Fortran bindings" VERBATIM)
add_custom_target(fortran_api DEPENDS generated.stamp)

add_library(fortran_bindings SHARED arguments.cpp ${bodies} ${CMAKE_CURRENT_BINARY_DIR}/bindings.cpp)
add_dependencies(fortran_bindings fortran_api)
set_target_properties(fortran_bindings PROPERTIES
  OUTPUT_NAME mpi_mpifh SOVERSION 40 LIBRARY_OUTPUT_DIRECTORY ${LAPSE_LIB_DIR}/fortran SKIP_BUILD_RPATH ON
  CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON LINK_DEPENDS_NO_SHARED ON)
target_include_directories(fortran_bindings SYSTEM PRIVATE ${MPI_C_INCLUDE_DIRS})
target_include_directories(fortran_bindings PRIVATE ${PROJECT_BINARY_DIR})
target_compile_definitions(fortran_bindings PRIVATE
  OMPI_SKIP_MPICXX OMPI_OMIT_MPI1_COMPAT_DECLS=0 OMPI_WANT_MPI_INTERFACE_WARNING=0)
target_link_libraries(fortran_bindings PRIVATE interface)
target_link_options(fortran_bindings PRIVATE LINKER:--version-script=${api}/exports.map LINKER:--no-undefined)

add_custom_target(fortran_libraries DEPENDS fortran_bindings)

# If calls went through Open MPI's library for mpi_f08, failures would name places there and not in the
# program. So an empty library takes its name, and loads our bindings and then it, for the module's data.
find_library(LAPSE_MPI_F08 libmpi_usempif08.so.40)
if(LAPSE_MPI_F08)
  file(CONFIGURE OUTPUT empty.c CONTENT "")
  # The linker records a dependency by its soname, and this one must be a whole path.
  add_library(f08_by_path SHARED ${CMAKE_CURRENT_BINARY_DIR}/empty.c)
  set_target_properties(f08_by_path PROPERTIES NO_SONAME ON)
  target_link_options(f08_by_path PRIVATE LINKER:-soname=${LAPSE_MPI_F08})

  add_library(f08_front SHARED ${CMAKE_CURRENT_BINARY_DIR}/empty.c)
  set_target_properties(f08_front PROPERTIES
    OUTPUT_NAME mpi_usempif08 SOVERSION 40 LIBRARY_OUTPUT_DIRECTORY ${LAPSE_LIB_DIR}/fortran SKIP_BUILD_RPATH ON)
  target_link_options(f08_front PRIVATE LINKER:--no-as-needed)
  target_link_libraries(f08_front PRIVATE fortran_bindings f08_by_path)
  add_dependencies(fortran_libraries f08_front)
endif()

# On that path the interface library is also found without being preloaded.
file(MAKE_DIRECTORY ${LAPSE_LIB_DIR}/fortran)
file(CREATE_LINK ../libmpi.so.40 ${LAPSE_LIB_DIR}/fortran/libmpi.so.40 SYMBOLIC)
