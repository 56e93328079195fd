find_package(spdlog REQUIRED)
find_package(prometheus-cpp CONFIG REQUIRED)

waveport_generate(waveport_worker_messages "${PROJECT_SOURCE_DIR}" server/worker/worker.proto)
target_link_libraries(waveport_worker_messages PUBLIC waveport_messages)

waveport_program(waveport-worker worker waveport_worker_messages waveport_solver waveport_codec waveport_proto ${CMAKE_DL_LIBS})

waveport_library(runtime runtime PUBLIC waveport_planning waveport_storage waveport_worker_messages Threads::Threads PRIVATE spdlog::spdlog)
# The kernel's header of scheduling clashes with the C library's.
set_source_files_properties(runtime/priority.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
waveport_library(queries queries PUBLIC waveport_runtime waveport_studies waveport_proto PRIVATE TBB::tbb)
waveport_library(rpc rpc PUBLIC waveport_queries waveport_stubs PRIVATE prometheus-cpp::pull OpenSSL::Crypto)
waveport_program(waveport-server . waveport_rpc waveport_reflection EXCEPT "[a-z]/")
