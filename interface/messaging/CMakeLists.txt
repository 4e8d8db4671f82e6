target_sources(interface PRIVATE endpoint.cpp mailbox.cpp questions.cpp reporter.cpp)
