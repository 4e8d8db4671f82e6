lapse_test(figures_test SOURCES figures_test.cpp LINKS calibration)
lapse_script_test(calibration_test commands_test.py 400)
