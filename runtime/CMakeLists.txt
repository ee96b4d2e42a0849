find_package(Boost 1.74 REQUIRED)
find_library(FTM_NETTLE nettle REQUIRED)

ftm_layer(runtime runtime Threads::Threads)
target_link_libraries(ftm_runtime PRIVATE Boost::headers ${FTM_NETTLE})
