ftm_tests(importers ftm_frontend)
target_sources(test_importers PRIVATE ../driver/process.cpp)
add_dependencies(test_importers ftm)
