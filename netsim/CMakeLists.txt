lapse_core_library(netsim
  SOURCES
    build.cpp fabric.cpp link_meter.cpp plugin_instance.cpp topology.cpp
    models/connections.cpp models/custom_formula.cpp models/delay_formula.cpp models/latency_split.cpp
    models/packet_network.cpp
    topologies/bus.cpp topologies/butterfly.cpp topologies/cube.cpp topologies/custom.cpp
    topologies/dragonfly.cpp topologies/fat_tree.cpp topologies/graph.cpp topologies/star.cpp
  USES whoa
  LINKS ${CMAKE_DL_LIBS})

configure_file(lapse_plugin.h ${PROJECT_BINARY_DIR}/include/lapse_plugin.h COPYONLY)
