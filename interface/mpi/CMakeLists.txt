target_sources(interface PRIVATE
  communicator_split.cpp distributed_graph.cpp graph.cpp group_delivery.cpp intercommunicator.cpp)
target_sources(interface PRIVATE
  attribute_callbacks.cpp attributes.cpp cartesian.cpp communicator.cpp communicator_creation.cpp
  completion.cpp cxx_bindings.cpp dims.cpp environment.cpp errhandler.cpp error_codes.cpp
  fortran_handles.cpp group.cpp group_functions.cpp info.cpp point_to_point.cpp probes.cpp send_buffer.cpp
  generalised_request.cpp request.cpp state.cpp status.cpp
  dynamic_processes.cpp tool_interface.cpp)
