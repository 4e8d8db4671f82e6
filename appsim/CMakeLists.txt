lapse_core_library(appsim
  SOURCES appointments.cpp file_server.cpp journal.cpp
          matcher.cpp messaging.cpp placement.cpp segment.cpp simulator.cpp timekeeper.cpp
  USES netsim whoa
  LINKS Boost::headers)
