# WINGPLAN_API_KEYS=a-long-secret docker compose up --build --scale worker=4

x-wingplan: &wingplan
  build:
    context: .
    dockerfile: docker/Dockerfile
    args:
      LKH: ${LKH:-0}
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  depends_on:
    redis:
      condition: service_healthy

services:
  api:
    <<: *wingplan
    command: [api]
    environment:
      WINGPLAN_REDIS_URL: redis://redis:6379/0
      WINGPLAN_API_KEYS: ${WINGPLAN_API_KEYS:?set it to a long secret that clients will send}
    ports:
      - "${WINGPLAN_PUBLISH:-127.0.0.1:8000}:8000"
    networks: [default, store]
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/healthz', timeout=4)
      interval: 10s
      timeout: 5s
      start_period: 30s

  worker:
    <<: *wingplan
    command: [worker]
    environment:
      WINGPLAN_REDIS_URL: redis://redis:6379/0
    networks: [store]
    stop_grace_period: 30s
    healthcheck:
      test: [CMD, wingplan, worker, --check]
      interval: 30s
      timeout: 15s
      # On another kind of processor than the image was built on, a worker compiles again.
      start_period: 5m

  redis:
    image: redis:7.4-alpine
    command:
      - redis-server
      - --appendonly
      - "yes"
      - --appendfsync
      - always
      - --maxmemory
      - 2gb
      - --maxmemory-policy
      - noeviction
    restart: unless-stopped
    networks: [store]
    volumes:
      - missions:/data
    healthcheck:
      test: [CMD, redis-cli, -e, ping]
      interval: 5s
      timeout: 3s
      start_period: 60s

networks:
  store:
    internal: true

volumes:
  missions:
