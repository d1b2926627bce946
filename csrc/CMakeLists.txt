# The core as a static and a shared C library. It needs no Python.
cmake_minimum_required(VERSION 3.16)

file(STRINGS include/pyhybrid.h version_line REGEX "^#define PH_VERSION ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(pyhybrid VERSION ${version} LANGUAGES C
        DESCRIPTION "Find the minimum of a function that has no usable gradient")

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

option(PYHYBRID_PLAIN_C "Use no vector extensions" OFF)

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR AND NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release)
endif()

# setup.py reads the same patterns.
file(STRINGS sources.txt patterns)
file(GLOB sources CONFIGURE_DEPENDS ${patterns})

# Contraction, or a parent project's fast math, would change the bits that a seed gives.
if(MSVC)
    set(flags /fp:precise /W3 /D_CRT_SECURE_NO_WARNINGS /D_UCRT_NOISY_NAN
        $<$<C_COMPILER_ID:Clang>:/clang:-ffp-contract=off>)
elseif(CMAKE_C_COMPILER_ID MATCHES "GNU|Clang")
    set(flags "SHELL:-fno-fast-math -ffp-contract=off" -fno-math-errno -Wall -Wextra)
endif()

function(add_objects name)
    add_library(${name} OBJECT ${sources})
    set_target_properties(${name} PROPERTIES
        C_STANDARD 11 C_STANDARD_REQUIRED ON C_EXTENSIONS OFF
        C_VISIBILITY_PRESET hidden POSITION_INDEPENDENT_CODE ON)
    target_include_directories(${name} PRIVATE . include)
    target_compile_definitions(${name} PRIVATE $<$<BOOL:${PYHYBRID_PLAIN_C}>:PH_PLAIN_C> ${ARGN})
    target_compile_options(${name} PRIVATE ${flags})
endfunction()

# Only the objects of a DLL may export their functions, so Windows compiles them twice.
add_objects(pyhybrid_objects)
set(static_objects pyhybrid_objects)
set(shared_objects pyhybrid_objects)
if(WIN32)
    add_objects(pyhybrid_dll_objects PH_BUILD_SHARED)
    set(shared_objects pyhybrid_dll_objects)
endif()

foreach(kind shared static)
    string(TOUPPER ${kind} library_type)
    add_library(pyhybrid_${kind} ${library_type} $<TARGET_OBJECTS:${${kind}_objects}>)
    target_include_directories(pyhybrid_${kind} INTERFACE
        $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
        $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
    target_link_libraries(pyhybrid_${kind} PUBLIC $<$<BOOL:${UNIX}>:m>)
    set_target_properties(pyhybrid_${kind} PROPERTIES OUTPUT_NAME pyhybrid)
endforeach()
if(MSVC) # pyhybrid.lib is the DLL's import library
    set_target_properties(pyhybrid_static PROPERTIES OUTPUT_NAME pyhybrid_static)
endif()
set_target_properties(pyhybrid_shared PROPERTIES
    EXPORT_NAME pyhybrid VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
set_target_properties(pyhybrid_static PROPERTIES EXPORT_NAME static)
add_library(pyhybrid::pyhybrid ALIAS pyhybrid_shared)
add_library(pyhybrid::static ALIAS pyhybrid_static)

install(TARGETS pyhybrid_shared pyhybrid_static EXPORT pyhybrid)
install(FILES include/pyhybrid.h TYPE INCLUDE)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/pyhybrid)
install(EXPORT pyhybrid NAMESPACE pyhybrid:: FILE pyhybridConfig.cmake DESTINATION ${package_dir})
write_basic_package_version_file(pyhybridConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/pyhybridConfigVersion.cmake DESTINATION ${package_dir})

# The .pc file finds the rest from its own place, so `cmake --install --prefix` works.
file(RELATIVE_PATH include_from_lib ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(pyhybrid.pc.in pyhybrid.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/pyhybrid.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
