# What bench.py cannot time through the program.
add_executable(bench_floor floor.c)
target_link_libraries(bench_floor PRIVATE hk_core hk_cpu hk_gpu)
add_executable(bench_crowd crowd.c)
target_link_libraries(bench_crowd PRIVATE hk_core hk_cpu hk_gpu)
add_executable(bench_join join.c)
target_link_libraries(bench_join PRIVATE hk_core hk_cpu hk_gpu)

if(hkperc_has_mpi)
  add_executable(bench_messages messages.c)
  target_link_libraries(bench_messages PRIVATE hk_ranks hk_program hk_core hk_cpu hk_gpu)
endif()
