find_package(Boost 1.74 REQUIRED)
find_library(FTM_NETTLE nettle REQUIRED)
find_library(FTM_CCTZ cctz REQUIRED)
# The archives start sooner than the shared libraries.
find_library(FTM_MINIZIP NAMES libminizip.a minizip REQUIRED)
find_library(FTM_EXPAT NAMES libexpat.a expat REQUIRED)
find_package(ZLIB REQUIRED)

ftm_layer(runtime runtime Threads::Threads)
target_link_libraries(ftm_runtime PRIVATE Boost::headers ${FTM_NETTLE} ${FTM_CCTZ} ${FTM_MINIZIP}
  ${FTM_EXPAT} ZLIB::ZLIB)
