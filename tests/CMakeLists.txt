enable_language(CXX)
set(CMAKE_CXX_STANDARD 17)
add_subdirectory(emulator)
