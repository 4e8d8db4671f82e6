add_library(scripts OBJECT random_script.cpp script.cpp written_script.cpp)
target_compile_options(scripts PRIVATE -O1)

add_executable(mpi_player mpi_player.cpp)
target_link_libraries(mpi_player PRIVATE scripts MPI::MPI_CXX)
target_link_options(mpi_player PRIVATE -Wl,--export-dynamic-symbol=__lapse_count)

lapse_test(simulation_test
  SOURCES closed_forms_test.cpp cluster.cpp event_queue_test.cpp kernel_test.cpp random_programs_test.cpp
    reference.cpp
  LINKS scripts host_checked reference_network_checked
  NEEDS mpi_player interface
  TIMEOUT 300)
target_compile_definitions(simulation_test PRIVATE LAPSE_MPI_PLAYER="$<TARGET_FILE:mpi_player>")
