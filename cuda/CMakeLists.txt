add_library(hk_gpu OBJECT absent.c)
target_link_libraries(hk_gpu PUBLIC hk_common)
