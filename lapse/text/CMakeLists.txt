lapse_core_library(text SOURCES quantities.cpp LINKS fmt::fmt)
