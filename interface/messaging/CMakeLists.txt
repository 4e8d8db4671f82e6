target_sources(interface PRIVATE background.cpp endpoint.cpp letters.cpp mailbox.cpp questions.cpp reporter.cpp)
