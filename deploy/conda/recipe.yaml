# From the repository's root: rattler-build build --recipe deploy/conda/recipe.yaml --channel conda-forge
context:
  version: 1.0.0
  # Where the channel lacks spectralib: the folder that holds another copy's folder Spectra.
  spectra: ${{ env.get("SPECTRA_HEADERS", default="") }}

package:
  name: waveport
  version: ${{ version }}

source:
  path: ../..

build:
  skip: not linux
  script:
    - >-
      cmake -S . -B build-conda -G Ninja $CMAKE_ARGS -DCMAKE_BUILD_TYPE=Release -DCMAKE_INSTALL_PREFIX="$PREFIX"
      -DWAVEPORT_TESTS=OFF ${{ '-DSPECTRA_HEADERS="' ~ spectra ~ '"' if spectra }}
    - cmake --build build-conda --parallel "$CPU_COUNT"
    - cmake --install build-conda --strip
    - $PYTHON -m pip install --no-deps --no-build-isolation ./client/python

requirements:
  build:
    - ${{ compiler("c") }}
    - ${{ compiler("cxx") }}
    - ${{ stdlib("c") }}
    - cmake >=4.4
    - ninja
    - pkg-config
  host:
    - libgrpc
    - libprotobuf
    - libabseil
    - openssl
    - zlib
    - gmsh >=4.13
    - occt * novtk*
    - eigen
    - if: not spectra
      then: spectralib
    - libamd
    - metis
    - openblas
    - liblapacke
    - libiconv
    - libsqlite
    - cli11
    - yaml-cpp
    - fmt
    - spdlog >=1.15
    - tbb-devel
    - prometheus-cpp
    - cairo
    - expat
    - xorg-xorgproto
    - python >=3.11
    - pip
    # With these the build takes a Python and a gRPC that they exist for.
    - grpcio
    - numpy
    - protobuf
    - pyyaml
  run:
    - ${{ pin_compatible("gmsh", upper_bound="x.x") }}
    - occt * novtk*
    - libopenblas
    - font-ttf-dejavu-sans-mono
    - python
    - grpcio >=1.51
    - numpy >=1.24
    # The stubs need a library as new as the compiler that made them.
    - ${{ pin_compatible("protobuf", upper_bound=None) }}
    - pyyaml >=6

tests:
  - python:
      imports: [waveport]
  - script:
      - waveport --version | grep -w "${{ version }}"

about:
  summary: Scattering matrices and resonances of waveguides
  license: GPL-2.0-or-later AND LicenseRef-Waveport
  description: >-
    Waveport's programs and its Python package. The program waveport-worker links Gmsh, so it is under the GNU General
    Public License, version 2 or later. The licence of everything else is for the project's owner to choose.
