# The secrets have no defaults. docs/operations.md shows how to make them.
x-pickwave: &pickwave
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 20s
  environment:
    PICKWAVE_DATABASE_URL: postgresql://pickwave:${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}@postgres/pickwave
    PICKWAVE_BROKER_URL: redis://:${REDIS_PASSWORD:?set REDIS_PASSWORD}@redis/0
    PICKWAVE_API_KEYS: ${PICKWAVE_API_KEYS:?set PICKWAVE_API_KEYS}
  depends_on:
    postgres: {condition: service_healthy}
    redis: {condition: service_healthy}

services:
  api:
    <<: *pickwave
    ports: ["127.0.0.1:8000:8000"]

  worker:
    <<: *pickwave
    command: ["pickwave", "worker", "--health-file", "/tmp/alive"]
    volumes: ["kernels:/data"]
    healthcheck:
      test: ["CMD-SHELL", "find /tmp/alive -mmin -1 | grep -q ."]
      interval: 10s
      start_period: 300s

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: pickwave
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "pickwave"]
      interval: 5s
      start_period: 30s

  # It holds nothing that the database does not, so it needs no volume.
  redis:
    image: redis:7
    restart: unless-stopped
    command: ["redis-server", "--save", "", "--requirepass", "${REDIS_PASSWORD:?set REDIS_PASSWORD}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set REDIS_PASSWORD}
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 5s

volumes:
  database:
  kernels:
