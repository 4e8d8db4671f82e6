lapse_core_library(whoa SOURCES kernel.cpp synchroniser.cpp LINKS fmt::fmt)
