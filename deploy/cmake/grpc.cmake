# The targets waveport_protobuf, waveport_grpc and waveport_reflection.
#
# Loading gRPC's fifty shared libraries takes 35 ms, in the client and again in a private server, which is more than
# a cached query. So they are linked from Debian's own archives, where those are installed.
# From version 22, only its own configuration knows what it depends on. Debian has none, and one that the PATH
# leads to would not be that of its gRPC.
find_package(Protobuf CONFIG QUIET NO_SYSTEM_ENVIRONMENT_PATH)
if(NOT Protobuf_FOUND)
  find_package(Protobuf MODULE REQUIRED)
endif()
find_package(gRPC CONFIG REQUIRED)
option(WAVEPORT_STATIC_GRPC "Link gRPC and Protocol Buffers statically, for a quick start" ON)

add_library(waveport_protobuf INTERFACE)
add_library(waveport_grpc INTERFACE)
add_library(waveport_reflection INTERFACE)
if(gRPC_VERSION VERSION_LESS 1.60)
  # The Abseil of that time includes <ciso646>, and GCC warns of it even in a system header.
  target_compile_options(waveport_grpc INTERFACE -Wno-cpp)
else()
  # Without this, a later Abseil's header of mutexes calls a function that only a debug build of that library has.
  target_compile_definitions(waveport_grpc INTERFACE NDEBUG)
endif()

find_file(GRPC_ARCHIVE libgrpc.a PATHS "${gRPC_DIR}/../.." NO_DEFAULT_PATH)
if(NOT WAVEPORT_STATIC_GRPC OR NOT GRPC_ARCHIVE OR WAVEPORT_SANITIZE)
  target_link_libraries(waveport_protobuf INTERFACE protobuf::libprotobuf)
  target_link_libraries(waveport_grpc INTERFACE gRPC::grpc++)
  target_link_libraries(waveport_reflection INTERFACE gRPC::grpc++_reflection)
  return()
endif()

get_filename_component(archives "${GRPC_ARCHIVE}" DIRECTORY)
file(GLOB abseil "${archives}/libabsl_*.a")
list(FILTER abseil EXCLUDE REGEX "flags|test")
set(grpc grpc++ grpc gpr upb address_sorting re2 protobuf)
list(TRANSFORM grpc REPLACE ".+" "${archives}/lib\\0.a")
list(JOIN grpc "," grpc)
list(JOIN abseil "," abseil)
target_link_libraries(waveport_grpc INTERFACE "-Wl,--start-group,${grpc},${abseil},--end-group" cares z OpenSSL::SSL
                                              Threads::Threads)
target_link_libraries(waveport_protobuf INTERFACE "${archives}/libprotobuf.a" z Threads::Threads)
target_link_libraries(waveport_reflection INTERFACE "${archives}/libgrpc++_reflection.a" waveport_grpc)
# A fixed address saves relocating their tables at every start.
target_link_options(waveport_grpc INTERFACE -no-pie -Wl,--gc-sections)
