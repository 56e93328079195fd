# The worker encodes models too, and needs no database for it.
waveport_generate(waveport_stored "${PROJECT_SOURCE_DIR}" storage/model.proto)
waveport_library(codec codec PUBLIC waveport_scattering PRIVATE waveport_stored)
waveport_library(storage . EXCEPT "codec/" PUBLIC waveport_codec PRIVATE PkgConfig::sqlite)
