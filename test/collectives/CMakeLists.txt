lapse_test(schedules_test SOURCES schedules_test.cpp model.cpp LINKS schedules_checked)
# The model takes millions of steps.
set_source_files_properties(model.cpp PROPERTIES COMPILE_OPTIONS -O1)

lapse_test(collectives_native_test SOURCES native_test.cpp NEEDS lapse-run lapse-cc TIMEOUT 300)
