lapse_core_library(whoa
  SOURCES appointment_synchroniser.cpp event_queue.cpp kernel.cpp quantum_synchroniser.cpp
  LINKS fmt::fmt)

# A module, so that a lone host need not load Open MPI.
add_library(whoa_mpi MODULE mpi_transport.cpp)
target_link_libraries(whoa_mpi PRIVATE MPI::MPI_CXX)
set_target_properties(whoa_mpi PROPERTIES OUTPUT_NAME transport LIBRARY_OUTPUT_DIRECTORY ${LAPSE_LIB_DIR})
