pkg_check_modules(muparser REQUIRED IMPORTED_TARGET muparser)
find_library(GMSH gmsh REQUIRED)
find_library(AMD amd REQUIRED)
find_library(METIS metis REQUIRED)
find_library(LAPACKE lapacke REQUIRED)
find_path(AMD_HEADERS amd.h PATH_SUFFIXES suitesparse REQUIRED)
find_path(SPECTRA_HEADERS Spectra/SymEigsSolver.h REQUIRED)

waveport_library(common common PRIVATE OpenSSL::Crypto Threads::Threads)

# The reader of YAML and JSON stands apart, because the client reads batch files with it.
set(document domain/document.cpp domain/encoding.cpp domain/pasted_text.cpp)
add_library(waveport_document STATIC ${document})
target_link_libraries(waveport_document PUBLIC waveport_common PRIVATE yaml-cpp fmt::fmt)

# On both sides: the laws of materials, and the small systems of lossy models.
waveport_library(law law PUBLIC waveport_common)
waveport_library(projected projected PUBLIC waveport_common Eigen3::Eigen)
target_compile_options(waveport_projected PRIVATE -fopenmp-simd -ffp-contract=fast $<$<CXX_COMPILER_ID:GNU>:-fcx-fortran-rules>)

# In the worker: from a document to eigen-data.
waveport_library(domain domain PUBLIC waveport_document waveport_law PRIVATE PkgConfig::muparser EXCEPT ${document})
waveport_library(simplex simplex PUBLIC waveport_common Eigen3::Eigen)
waveport_library(dense dense PUBLIC waveport_common Eigen3::Eigen PRIVATE PkgConfig::openblas ${LAPACKE})
waveport_library(geometry geometry PUBLIC waveport_domain Eigen3::Eigen)
waveport_library(mesh mesh PUBLIC waveport_geometry waveport_simplex PRIVATE ${GMSH})
waveport_library(plane plane PUBLIC waveport_mesh PRIVATE ${GMSH})
waveport_library(solid solid PUBLIC waveport_mesh PRIVATE ${GMSH})
waveport_library(imported imported PUBLIC waveport_mesh)
waveport_library(symmetry symmetry PUBLIC waveport_domain)
waveport_library(grading grading PUBLIC waveport_mesh)
waveport_library(mesher mesher PUBLIC waveport_mesh PRIVATE waveport_plane waveport_solid waveport_imported)
waveport_library(fem fem PUBLIC waveport_mesh waveport_dense)
target_compile_options(waveport_fem PRIVATE -fopenmp-simd)
waveport_library(spectral spectral PUBLIC waveport_fem waveport_projected PRIVATE ${AMD} ${METIS} ${LAPACKE} PkgConfig::openblas)
target_include_directories(waveport_spectral SYSTEM PRIVATE "${AMD_HEADERS}" "${SPECTRA_HEADERS}")
target_compile_definitions(waveport_spectral PRIVATE EIGEN_USE_BLAS)  # For the products inside Spectra.
target_compile_options(waveport_spectral PRIVATE -fopenmp-simd -ffp-contract=fast)
waveport_library(adapt adapt PUBLIC waveport_fem waveport_grading)
waveport_library(solve solve PUBLIC waveport_adapt waveport_cover waveport_mesher waveport_spectral waveport_symmetry PRIVATE Threads::Threads)

# In the server: from eigen-data to answers.
waveport_library(scattering scattering PUBLIC waveport_law waveport_projected EXCEPT scattering/lanes.cpp)
waveport_library(cover cover PUBLIC waveport_domain waveport_scattering)
waveport_library(resonance resonance PUBLIC waveport_scattering PRIVATE TBB::tbb)
waveport_library(study study PUBLIC waveport_resonance)
# Complex products need no rescue of infinities here: whatever is not finite is left out.
target_compile_options(waveport_scattering PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fcx-fortran-rules>)

# One copy of the hot loops for each instruction set; kernels.cpp chooses at run time.
function(waveport_kernel name width)
  add_library(waveport_lanes_${name} OBJECT scattering/lanes.cpp)
  target_include_directories(waveport_lanes_${name} PRIVATE "${PROJECT_SOURCE_DIR}")
  target_compile_definitions(waveport_lanes_${name} PRIVATE WAVEPORT_LANES=${width} WAVEPORT_KERNEL=k${name}
                                                            WAVEPORT_KERNEL_NAME="${name}")
  target_compile_options(waveport_lanes_${name} PRIVATE -ffp-contract=fast ${ARGN})
  target_sources(waveport_scattering PRIVATE $<TARGET_OBJECTS:waveport_lanes_${name}>)
endfunction()
waveport_kernel(Sse2 2)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  waveport_kernel(Avx2 4 -mavx2 -mfma)
  waveport_kernel(Avx512 8 -mavx512f -mavx512dq -mfma)
endif()
