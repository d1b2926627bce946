# Builds the examples against an installed pyhybrid. Give its prefix in CMAKE_PREFIX_PATH.
cmake_minimum_required(VERSION 3.16)
project(pyhybrid_examples LANGUAGES C CXX)

find_package(pyhybrid 0.1 REQUIRED)

add_executable(minimize minimize.c)
target_link_libraries(minimize PRIVATE pyhybrid::pyhybrid)

add_executable(ask_tell ask_tell.c)
target_link_libraries(ask_tell PRIVATE pyhybrid::static)

add_executable(constrained constrained.cpp)
target_compile_features(constrained PRIVATE cxx_std_17)
target_link_libraries(constrained PRIVATE pyhybrid::pyhybrid)
