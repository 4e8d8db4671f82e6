lapse_script_test(install_test install_test.py 600)
lapse_script_test(tutorial_test tutorial_test.py 400)
