# docker compose up --build --scale worker=4
# docker compose run --rm client submit sweeps/quickstart.yaml --wait

x-common: &common
  build:
    context: .
    args:
      BUILDER: ${OPTSWEEP_BUILDER:-golang:1.26}
      VERSION: ${OPTSWEEP_VERSION:-}
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  coordinator:
    <<: *common
    command:
      - coordinator
      - serve
      - --dir=/data
      - --listen=0.0.0.0:7070
      - --advertise=coordinator
      - --worker-access=/access/worker.access
      - --http=0.0.0.0:8080
    environment:
      OPTSWEEP_ACCESS: /data/client.access
    volumes:
      - data:/data
      - access:/access
    ports:
      - 127.0.0.1:${OPTSWEEP_HTTP_PORT:-8080}:8080
    healthcheck:
      test: [CMD, coordinator, status]
      interval: 5s
      timeout: 10s
      start_period: 5m # a large store is checked before it is served
    restart: unless-stopped

  # A worker sees its own access file, and neither the store nor the clients' token.
  worker:
    <<: *common
    command: [worker, --access=/access/worker.access, --wait-for-access, --slots=1]
    volumes:
      - access:/access:ro
    depends_on:
      coordinator: {condition: service_healthy}
    stop_grace_period: 30s # a worker has handed back its tasks after 20 s
    restart: unless-stopped

  # Only `run` starts this. It sees the files of this directory.
  client:
    <<: *common
    profiles: [client]
    entrypoint: [coordinator]
    command: [status]
    working_dir: /work
    environment:
      OPTSWEEP_ACCESS: /data/client.access
    volumes:
      - data:/data:ro
      - .:/work:ro

volumes:
  data:
  access:
