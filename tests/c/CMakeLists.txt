# The tests of the C library. Sanitizers come in through CMAKE_C_FLAGS; see .ci/common.sh.
cmake_minimum_required(VERSION 3.16)
project(pyhybrid_tests LANGUAGES C)

option(PYHYBRID_FUZZ "Build the libFuzzer target, which needs clang" OFF)

set(CMAKE_C_STANDARD 11)
add_subdirectory(../../csrc core)
add_compile_options(-Wall -Wextra -ffp-contract=off $<$<BOOL:${MINGW}>:-D__USE_MINGW_ANSI_STDIO>)
find_package(Threads REQUIRED)
enable_testing()

add_library(support STATIC problems.c altered_state.c)
target_link_libraries(support PUBLIC pyhybrid::static)

add_library(counted_heap OBJECT counted_heap.c)
target_link_options(counted_heap INTERFACE
    LINKER:--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=free)

function(add_program name)
    add_executable(${name} ${name}.c)
    target_link_libraries(${name} PRIVATE support ${ARGN})
    if(name MATCHES "^test_")
        add_test(NAME ${name} COMMAND ${name})
        set_tests_properties(${name} PROPERTIES TIMEOUT 600)
    endif()
endfunction()

add_program(test_allocations counted_heap)
add_program(test_altered_fields)
if(UNIX)
    add_program(test_flat_memory counted_heap)
endif()
add_program(test_refusals counted_heap)
add_program(test_same_run)
add_program(test_threads Threads::Threads)
add_program(print_bits)
add_program(write_corpus)
if(PYHYBRID_FUZZ)
    add_program(fuzz_load -fsanitize=fuzzer)
endif()
