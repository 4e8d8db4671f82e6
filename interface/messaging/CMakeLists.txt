target_sources(interface PRIVATE background.cpp endpoint.cpp mailbox.cpp questions.cpp reporter.cpp)
