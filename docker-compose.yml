# Set these in the environment or in .env, with passwords of letters and digits only:
#   POSTGRES_PASSWORD, REDIS_PASSWORD, DISTRICTER_API_KEYS=owner:secret
# Any other DISTRICTER_ setting that is there is passed on; a blank one keeps its default.
x-districter: &districter
  build: .
  init: true
  restart: unless-stopped
  environment: &settings
    DISTRICTER_DATABASE_URL: postgresql://districter:${POSTGRES_PASSWORD:?}@postgres/districter
    DISTRICTER_BROKER_URL: redis://:${REDIS_PASSWORD:?}@redis:6379/0
    DISTRICTER_LOG_FORMAT: ${DISTRICTER_LOG_FORMAT:-json}
    DISTRICTER_OSRM_URL: ${DISTRICTER_OSRM_URL:-}
    DISTRICTER_OSRM_TABLE_SIZE: ${DISTRICTER_OSRM_TABLE_SIZE:-}
    DISTRICTER_GEOCODER: ${DISTRICTER_GEOCODER:-}
    DISTRICTER_GEOCODER_URL: ${DISTRICTER_GEOCODER_URL:-}
    DISTRICTER_GEOCODER_RATE: ${DISTRICTER_GEOCODER_RATE:-}
    DISTRICTER_BASE_MAP: ${DISTRICTER_BASE_MAP:-}
    DISTRICTER_TILE_URL: ${DISTRICTER_TILE_URL:-}
    DISTRICTER_TILE_ATTRIBUTION: ${DISTRICTER_TILE_ATTRIBUTION:-}
    DISTRICTER_ROOT_PATH: ${DISTRICTER_ROOT_PATH:-}
    DISTRICTER_THREADS: ${DISTRICTER_THREADS:-}
    DISTRICTER_WEBHOOKS: ${DISTRICTER_WEBHOOKS:-}
    DISTRICTER_WEBHOOK_SECRET: ${DISTRICTER_WEBHOOK_SECRET:-}
    DISTRICTER_WEBHOOK_SECRETS: ${DISTRICTER_WEBHOOK_SECRETS:-}
    DISTRICTER_MAX_UPLOAD_MB: ${DISTRICTER_MAX_UPLOAD_MB:-}
    DISTRICTER_MAX_CUSTOMERS: ${DISTRICTER_MAX_CUSTOMERS:-}
    DISTRICTER_MAX_MATRIX_CUSTOMERS: ${DISTRICTER_MAX_MATRIX_CUSTOMERS:-}
    DISTRICTER_MAX_DISTRICTS: ${DISTRICTER_MAX_DISTRICTS:-}
    DISTRICTER_MAX_TIME_LIMIT_SECONDS: ${DISTRICTER_MAX_TIME_LIMIT_SECONDS:-}
    DISTRICTER_MAX_QUEUED_JOBS: ${DISTRICTER_MAX_QUEUED_JOBS:-}
    DISTRICTER_RETENTION_DAYS: ${DISTRICTER_RETENTION_DAYS:-}
    DISTRICTER_STALL_SECONDS: ${DISTRICTER_STALL_SECONDS:-}
  depends_on:
    migrate: { condition: service_completed_successfully }
    redis: { condition: service_healthy }

services:
  migrate:
    <<: *districter
    command: [districter, migrate]
    restart: "no"
    depends_on:
      postgres: { condition: service_healthy }

  api:
    <<: *districter
    command: [districter, serve, --host, 0.0.0.0, --port, "8000"]
    environment:
      <<: *settings
      DISTRICTER_API_KEYS: ${DISTRICTER_API_KEYS:?set it to owner:secret}
    ports: ["${PORT:-8000}:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 10s
      start_period: 20s

  # No volume: the image has its own kernels, which one would hide after an upgrade.
  worker:
    <<: *districter
    command: [districter, worker, --concurrency, "${WORKER_CONCURRENCY:-1}"]
    stop_grace_period: 30s

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: districter
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, districter]
      interval: 3s
      retries: 20

  # No volume: the database knows which jobs are queued, and lost messages are sent again.
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?}
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 3s
      retries: 20

volumes:
  database:
