# Put FMEA_SECRET_KEY, POSTGRES_PASSWORD and FMEA_BASE_URL in .env first: see docs/deployment.md.

x-app: &app
  build: .
  restart: unless-stopped
  init: true
  environment:
    FMEA_SECRET_KEY: ${FMEA_SECRET_KEY:?set FMEA_SECRET_KEY in .env}
    FMEA_BASE_URL: ${FMEA_BASE_URL:?set FMEA_BASE_URL in .env}
    DATABASE_URL: postgres://fmea:${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}@postgres/fmea
    REDIS_URL: redis://redis:6379/0
    EMAIL_URL: ${EMAIL_URL:-}
    FMEA_EMAIL_FROM: ${FMEA_EMAIL_FROM:-}
    FMEA_TIME_ZONE: ${FMEA_TIME_ZONE:-}
    FMEA_ALLOWED_HOSTS: ${FMEA_ALLOWED_HOSTS:-}
    FMEA_API_RATE: ${FMEA_API_RATE:-}
    FMEA_OIDC_ISSUER: ${FMEA_OIDC_ISSUER:-}
    FMEA_OIDC_CLIENT_ID: ${FMEA_OIDC_CLIENT_ID:-}
    FMEA_OIDC_CLIENT_SECRET: ${FMEA_OIDC_CLIENT_SECRET:-}
    FMEA_OIDC_SCOPES: ${FMEA_OIDC_SCOPES:-}
    FMEA_OIDC_GROUPS_CLAIM: ${FMEA_OIDC_GROUPS_CLAIM:-}
    FMEA_PASSWORD_LOGIN: ${FMEA_PASSWORD_LOGIN:-}
  volumes:
    - data:/data

services:
  web:
    <<: *app
    command: fmea serve --host 0.0.0.0 --port 8000
    ports:
      - ${FMEA_LISTEN:-127.0.0.1:8000}:8000
    depends_on:
      postgres: {condition: service_healthy}
      redis: {condition: service_healthy}
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 15s
      timeout: 10s
      start_period: 60s

  worker:
    <<: *app
    command: celery -A fmea_site worker --concurrency 3 --loglevel warning
    depends_on:
      web: {condition: service_healthy} # it migrates the database
    healthcheck:
      test: [CMD-SHELL, celery -A fmea_site inspect ping --timeout 10 --destination celery@$$HOSTNAME]
      interval: 60s
      timeout: 30s
      start_period: 30s

  beat:
    <<: *app
    command: celery -A fmea_site beat --schedule beat-schedule --loglevel warning
    depends_on:
      web: {condition: service_healthy}
    healthcheck:
      # Beat writes its schedule every few minutes for as long as it ticks.
      test: [CMD-SHELL, "find . -maxdepth 1 -name 'beat-schedule*' -mmin -10 | grep -q ."]
      interval: 60s
      start_period: 30s

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: fmea
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, fmea]
      interval: 5s
      retries: 12

  redis:
    image: redis:7
    restart: unless-stopped
    # It holds nothing that the database does not know, so it keeps nothing on disk.
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  data:
  postgres:
