lapse_core_library(netsim
  SOURCES build.cpp fabric.cpp topology.cpp models/delay_formula.cpp topologies/star.cpp
  USES whoa)
