lapse_core_library(whoa SOURCES event_queue.cpp kernel.cpp synchroniser.cpp LINKS fmt::fmt)

add_library(whoa_mpi STATIC mpi_transport.cpp)
target_link_libraries(whoa_mpi PUBLIC whoa MPI::MPI_CXX)
