# docker compose -f deploy/compose.yaml up --build
services:
  waveport:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    image: waveport
    # Inside the container the server listens on every address, but the port is published on loopback only.
    ports:
      - "127.0.0.1:50051:50051"
    environment:
      WAVEPORT_ALLOW_INSECURE: "true"
    volumes:
      - cache:/var/lib/waveport
    stop_grace_period: 30s
    restart: unless-stopped

volumes:
  cache:
