ftm_tests(importers ftm_frontend)
add_dependencies(test_importers ftm)
