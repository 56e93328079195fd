cmake_minimum_required(VERSION 4.4)
find_program(CCACHE ccache)
if(CCACHE AND NOT DEFINED CMAKE_CXX_COMPILER_LAUNCHER)
  # With paths relative to the checkout, every clone shares one cache.
  set(CMAKE_CXX_COMPILER_LAUNCHER "${CMAKE_COMMAND}" -E env "CCACHE_BASEDIR=${CMAKE_CURRENT_SOURCE_DIR}" "${CCACHE}")
endif()
project(waveport VERSION 1.0.0 DESCRIPTION "Scattering matrices and resonances of waveguides" LANGUAGES C CXX)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 16)
  message(FATAL_ERROR "Waveport needs GCC 16 or later, but this is ${CMAKE_CXX_COMPILER_VERSION}. deploy/run gets one.")
endif()

option(WAVEPORT_TESTS "Build the tests and benchmarks" ON)
option(WAVEPORT_WERROR "Treat compiler warnings as errors" OFF)
set(WAVEPORT_SANITIZE "" CACHE STRING "The value of -fsanitize, such as address,undefined")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_STANDARD 23)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)  # There are no modules, and a scan would keep ccache and joined sources from working.
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")

# The sources of a folder share most of their headers and templates, so compiling them together halves the first build.
# Their private names must therefore differ. Larger batches save little more, and need more memory.
option(CMAKE_UNITY_BUILD "Compile the sources of each folder together" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 14)

add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers -fno-math-errno
                    "-fmacro-prefix-map=${PROJECT_SOURCE_DIR}/="
                    $<$<BOOL:${WAVEPORT_WERROR}>:-Werror>)
add_compile_definitions(WAVEPORT_VERSION="${PROJECT_VERSION}")
add_link_options(-Wl,--as-needed)
include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=mold MOLD_LINKS)  # An older mold cannot read the libraries of GCC 16.
if(MOLD_LINKS)
  add_link_options(-fuse-ld=mold)
endif()
if(WAVEPORT_SANITIZE)
  add_compile_options(-fsanitize=${WAVEPORT_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${WAVEPORT_SANITIZE})
  add_compile_definitions(WAVEPORT_SANITIZED)
endif()

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(TBB REQUIRED)
find_package(yaml-cpp REQUIRED)
pkg_check_modules(sqlite REQUIRED IMPORTED_TARGET sqlite3>=3.35)
pkg_check_modules(openblas REQUIRED IMPORTED_TARGET openblas)
include(deploy/cmake/grpc.cmake)
include(deploy/cmake/libraries.cmake)

# Sets `sources` to those in FOLDER and below it, less any whose path matches the expression EXCEPT.
function(waveport_sources folder except)
  file(GLOB_RECURSE found CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" "${folder}/*.cpp")
  if(except)
    list(FILTER found EXCLUDE REGEX "${except}")
  endif()
  set(sources ${found} PARENT_SCOPE)
endfunction()

# A static library named waveport_NAME of the sources in FOLDER. Headers are included by their path from the root.
function(waveport_library name folder)
  cmake_parse_arguments(PARSE_ARGV 2 ARG "" "EXCEPT" "PUBLIC;PRIVATE")
  waveport_sources(${folder} "${ARG_EXCEPT}")
  add_library(waveport_${name} STATIC ${sources})
  target_include_directories(waveport_${name} PUBLIC "${PROJECT_SOURCE_DIR}")
  target_link_libraries(waveport_${name} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE} fmt::fmt)
endfunction()

# A program of the sources in FOLDER, linked with the remaining arguments.
function(waveport_program name folder)
  cmake_parse_arguments(PARSE_ARGV 2 ARG "" "EXCEPT" "")
  waveport_sources(${folder} "${ARG_EXCEPT}")
  add_executable(${name} ${sources})
  target_include_directories(${name} PRIVATE "${PROJECT_SOURCE_DIR}")
  target_link_libraries(${name} PRIVATE ${ARG_UNPARSED_ARGUMENTS} fmt::fmt)
endfunction()

add_subdirectory(core)
add_subdirectory(proto)
add_subdirectory(storage)
add_subdirectory(server)
add_subdirectory(client)
include(deploy/cmake/install.cmake)
if(WAVEPORT_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
