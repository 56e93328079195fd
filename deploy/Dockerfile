# From the repository's root: docker build -f deploy/Dockerfile -t waveport .
ARG BASE=debian:13-slim
# It gets GCC and CMake from conda-forge, since Debian's are too old.
ARG MICROMAMBA=mambaorg/micromamba:2

FROM ${MICROMAMBA} AS micromamba

FROM ${BASE} AS build
COPY --from=micromamba /bin/micromamba /usr/local/bin/
WORKDIR /source
COPY deploy/install-packages deploy/packages.txt deploy/
RUN deploy/install-packages build package
COPY . .
RUN deploy/package

FROM ${BASE}
COPY --from=build /source/build/waveport_*.deb /tmp/
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends /tmp/waveport_*.deb \
 && rm -rf /tmp/waveport_*.deb /var/lib/apt/lists/* \
 && useradd --system --uid 10001 --home-dir /var/lib/waveport --create-home waveport
USER waveport
VOLUME /var/lib/waveport
ENV WAVEPORT_CACHE=/var/lib/waveport/cache.db WAVEPORT_LISTEN=0.0.0.0:50051
EXPOSE 50051
# With TLS, set WAVEPORT_CA_FILE too, and put localhost in the certificate.
HEALTHCHECK --interval=30s --timeout=5s CMD ["waveport", "health", "--server", "localhost:50051"]
ENTRYPOINT ["waveport-server"]
