# One library for each stage, in the order of the pipeline. The README of a stage says what it may use.

# The client links only `common` and `text`, and the server links neither the BLAS nor Gmsh.
waveport_library(common common EXCEPT "/(dense|formula)/" PRIVATE OpenSSL::Crypto Threads::Threads)
waveport_library(formula common/formula PUBLIC waveport_common)
waveport_library(dense common/dense PUBLIC waveport_common Eigen3::Eigen PRIVATE PkgConfig::openblas ${LAPACKE})
waveport_library(text document/text PUBLIC waveport_common PRIVATE yaml-cpp $<$<BOOL:${ICONV}>:${ICONV}>)
waveport_library(document document EXCEPT "/text/" PUBLIC waveport_text waveport_formula)
waveport_library(cad geometry/cad PUBLIC waveport_document PRIVATE ${OCCT})
waveport_library(geometry geometry EXCEPT "/cad/" PUBLIC waveport_cad Eigen3::Eigen PRIVATE ${GMSH})
waveport_library(discretisation discretisation PUBLIC waveport_geometry waveport_dense)
waveport_library(scattering scattering EXCEPT "/lanes.cpp" PUBLIC waveport_formula Eigen3::Eigen)
waveport_library(reduction reduction PUBLIC waveport_discretisation waveport_scattering
                                     PRIVATE ${AMD} ${METIS} ${LAPACKE} PkgConfig::openblas)
waveport_library(planning planning PUBLIC waveport_document waveport_scattering)
waveport_library(solver solver PUBLIC waveport_planning waveport_reduction PRIVATE Threads::Threads)
waveport_library(studies studies PUBLIC waveport_planning PRIVATE TBB::tbb)

target_include_directories(waveport_cad SYSTEM PRIVATE "${OCCT_HEADERS}")
# OpenCASCADE 8 deprecates the only names that Debian's versions have.
target_compile_definitions(waveport_cad PRIVATE OCCT_NO_DEPRECATED)
# The iterators of Debian's versions derive from std::iterator, which C++17 deprecated.
target_compile_options(waveport_cad PRIVATE -Wno-deprecated-declarations)
target_compile_options(waveport_discretisation PRIVATE -fopenmp-simd)
target_compile_options(waveport_reduction PRIVATE -fopenmp-simd -ffp-contract=fast)
target_include_directories(waveport_reduction SYSTEM PRIVATE "${AMD_HEADERS}" "${SPECTRA_ALONE}")
target_compile_definitions(waveport_reduction PRIVATE EIGEN_USE_BLAS)  # For the products inside Spectra.
# Complex products need no rescue of infinities here: whatever is not finite is left out.
target_compile_options(waveport_scattering PRIVATE -fopenmp-simd -ffp-contract=fast $<$<CXX_COMPILER_ID:GNU>:-fcx-fortran-rules>)

# One copy of the hot loops for each instruction set; kernels.cpp chooses at run time.
function(waveport_kernel name width)
  add_library(waveport_lanes_${name} OBJECT scattering/r_matrix/lanes.cpp)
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
