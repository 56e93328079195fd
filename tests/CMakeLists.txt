# The programs build without these. tests/run installs them, and then configures again.
find_package(GTest CONFIG QUIET)
find_package(benchmark QUIET)
find_library(MUMPS dmumps_seq)
if(NOT TARGET GTest::gmock OR NOT benchmark_FOUND OR NOT MUMPS)
  message(STATUS "GoogleTest, Google Benchmark or MUMPS is missing, so the tests are not built")
  return()
endif()
include(GoogleTest)
set(CMAKE_UNITY_BUILD OFF)  # So that each file of tests may name its helpers freely.

function(waveport_tests folder)
  waveport_program(${folder}-tests ${folder} GTest::gtest_main GTest::gmock ${ARGN})
  target_compile_options(${folder}-tests PRIVATE $<$<CONFIG:Release>:-O1>)
  set_target_properties(${folder}-tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
  gtest_discover_tests(${folder}-tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
                       PROPERTIES TIMEOUT 600 )
endfunction()

waveport_library(oracle oracle PUBLIC waveport_discretisation PRIVATE ${MUMPS})
waveport_tests(core waveport_oracle waveport_solver waveport_studies)
waveport_tests(storage waveport_storage PkgConfig::sqlite)
waveport_tests(server waveport_runtime)
waveport_tests(client waveport_output)

# The real programs, through the client and through Python's stubs. Each file is one test.
find_program(PYTHON python3 HINTS /usr/bin REQUIRED)  # A conda environment's, or else the one that has Debian's packages.
file(GLOB scripts CONFIGURE_DEPENDS system/test_*.py system/slow_*.py)
foreach(script IN LISTS scripts)
  get_filename_component(name "${script}" NAME_WE)
  add_test(NAME system.${name} COMMAND "${PYTHON}" -B -m unittest -v ${name} WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}/system")
  set_tests_properties(system.${name} PROPERTIES TIMEOUT 1500 ENVIRONMENT "WAVEPORT_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
  if(name MATCHES "^slow")
    set_tests_properties(system.${name} PROPERTIES LABELS slow)
  endif()
endforeach()
# It watches files that Gmsh's own program rewrites, and other tests run that program.
set_tests_properties(system.test_operations PROPERTIES RUN_SERIAL ON)

waveport_program(kernel-bench bench waveport_oracle waveport_solver waveport_stubs waveport_health benchmark::benchmark PkgConfig::openblas)
set_target_properties(kernel-bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")

# Compiled in every build so that they cannot rot, and linked only by the fuzz preset.
foreach(reader document mesh_file)
  add_library(${reader}-fuzzer OBJECT fuzz/${reader}_fuzzer.cpp)
  target_link_libraries(${reader}-fuzzer PUBLIC waveport_document)
  if(WAVEPORT_SANITIZE MATCHES "fuzzer")
    add_executable(fuzz-${reader})
    target_link_libraries(fuzz-${reader} PRIVATE ${reader}-fuzzer -fsanitize=fuzzer)
  endif()
endforeach()
