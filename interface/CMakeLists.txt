# Each folder adds its sources to this one library, which stands in for Open MPI's.
add_library(interface SHARED)
set_target_properties(interface PROPERTIES
  OUTPUT_NAME mpi SOVERSION 40 LIBRARY_OUTPUT_DIRECTORY ${LAPSE_LIB_DIR}
  CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON LINKER_LANGUAGE CXX)
target_include_directories(interface SYSTEM PRIVATE ${MPI_C_INCLUDE_DIRS})
target_compile_definitions(interface PRIVATE OMPI_SKIP_MPICXX)
lapse_precompile(interface boost/intrusive/set.hpp)

file(GLOB parts CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(part ${parts})
  cmake_path(GET part PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
