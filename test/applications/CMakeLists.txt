add_test(NAME applications_test
  COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/compare.py --bin ${LAPSE_BIN_DIR} --quick)
set_tests_properties(applications_test PROPERTIES TIMEOUT 600)
