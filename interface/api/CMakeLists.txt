file(GLOB generator CONFIGURE_DEPENDS *.py)
file(GLOB_RECURSE bodies CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/interface/*.cpp)
set(generated bodies.hpp collective_forms.hpp collective_forms.cpp functions.cpp placeholders.cpp)
list(TRANSFORM generated PREPEND ${CMAKE_CURRENT_BINARY_DIR}/)

add_custom_command(OUTPUT generated.stamp BYPRODUCTS ${generated}
  COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/generate.py
          --output ${CMAKE_CURRENT_BINARY_DIR} --open-mpi ${MPI_mpi_LIBRARY} --nm ${CMAKE_NM} ${bodies}
  COMMAND ${CMAKE_COMMAND} -E touch generated.stamp
  DEPENDS functions.txt ${generator} ${bodies} ${MPI_mpi_LIBRARY}
  COMMENT "Generating the MPI functions" VERBATIM)
add_custom_target(interface_api DEPENDS generated.stamp)
add_dependencies(interface interface_api)

target_sources(interface PRIVATE call.cpp ${generated})
target_include_directories(interface PRIVATE ${PROJECT_BINARY_DIR})
# We define the deprecated and the removed functions too.
target_compile_definitions(interface PRIVATE OMPI_OMIT_MPI1_COMPAT_DECLS=0 OMPI_WANT_MPI_INTERFACE_WARNING=0)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/placeholders.cpp TARGET_DIRECTORY interface
  PROPERTIES COMPILE_OPTIONS "-O0;-fno-lto" SKIP_PRECOMPILE_HEADERS ON)
target_link_options(interface PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_property(TARGET interface APPEND PROPERTY LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
