waveport_generate(waveport_health_messages "${PROJECT_SOURCE_DIR}" client/health.proto)
waveport_generate(waveport_health "${PROJECT_SOURCE_DIR}" GRPC client/health.proto)
target_link_libraries(waveport_health PUBLIC waveport_health_messages waveport_grpc)

# The client is thin: it links the stubs and the readers of text, and nothing numerical and no storage.
waveport_library(input input PUBLIC waveport_proto waveport_text)
waveport_library(system system PUBLIC waveport_input waveport_grpc)
waveport_library(output output PUBLIC waveport_system)
waveport_library(commands commands PUBLIC waveport_output PRIVATE waveport_stubs waveport_health waveport_common)

# The texts that `waveport new` prints are built in.
file(GLOB templates CONFIGURE_DEPENDS templates/*.yaml)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${templates})
foreach(path IN LISTS templates)
  get_filename_component(kind "${path}" NAME_WE)
  file(READ "${path}" text)
  string(APPEND entries "Template{\"${kind}\", R\"yaml(${text})yaml\"},\n")
endforeach()
file(CONFIGURE OUTPUT generated/templates.inc CONTENT "@entries@" @ONLY)
target_include_directories(waveport_commands PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/generated")

waveport_program(waveport . waveport_commands EXCEPT "[a-z]/")

pkg_check_modules(cairo REQUIRED IMPORTED_TARGET cairo)
waveport_program(waveport-plot plot waveport_output PkgConfig::cairo OpenSSL::Crypto)
