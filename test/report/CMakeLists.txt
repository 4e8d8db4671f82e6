lapse_script_test(recording_test recording_test.py 300)
lapse_script_test(page_test page_test.py 300)
lapse_script_test(sweep_test sweep_test.py 120)
