# The libraries that have no configuration for CMake on some system.
find_library(GMSH gmsh REQUIRED)
find_library(AMD amd REQUIRED)
find_library(METIS metis REQUIRED)
find_library(LAPACKE lapacke REQUIRED)
find_path(AMD_HEADERS amd.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(ICONV iconv)  # Where there is one, as in conda, its header hides that of the C library.

# The OpenCASCADE that Gmsh is built on. Its version 7.8 joined the libraries for STEP into one.
find_path(OCCT_HEADERS TopoDS_Shape.hxx PATH_SUFFIXES opencascade REQUIRED)
foreach(part ernel Math G2d G3d GeomBase BRep GeomAlgo TopAlgo ShHealing BO Mesh XSBase STEP STEPBase)
  string(REGEX REPLACE "^STEP.*" DESTEP joined ${part})
  find_library(OCCT_${part} NAMES TK${part} TK${joined} NAMES_PER_DIR REQUIRED)
  list(APPEND OCCT ${OCCT_${part}})
endforeach()

# Spectra is only headers, so the system's copy also serves a conda environment. It is reached through a link, because
# the system's other headers beside it would take the place of the environment's.
find_path(SPECTRA_HEADERS Spectra/SymEigsSolver.h PATHS /usr/local/include /usr/include)
if(NOT SPECTRA_HEADERS)
  message(FATAL_ERROR "Spectra is missing: install spectralib or libspectra-dev, or add the folder that holds "
                      "include/Spectra to CMAKE_PREFIX_PATH.")
endif()
set(SPECTRA_ALONE "${PROJECT_BINARY_DIR}/spectra")
file(MAKE_DIRECTORY "${SPECTRA_ALONE}")
file(CREATE_LINK "${SPECTRA_HEADERS}/Spectra" "${SPECTRA_ALONE}/Spectra" SYMBOLIC)
