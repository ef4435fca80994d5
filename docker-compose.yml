# PostgreSQL, a Prefect server and the scheduled collector. See docs/operations.md.
services:
  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: lexisdb
      POSTGRES_DB: lexisdb
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    ports:
      - 127.0.0.1:5432:5432
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, lexisdb]
      interval: 5s
      retries: 12

  prefect:
    build: .
    restart: unless-stopped
    command: [prefect, server, start, --host, 0.0.0.0, --port, "4200"]
    environment:
      PREFECT_SERVER_API_AUTH_STRING: admin:${PREFECT_PASSWORD:?Set PREFECT_PASSWORD in .env}
      PREFECT_SERVER_UI_API_URL: http://127.0.0.1:4200/api
      PREFECT_SERVER_ANALYTICS_ENABLED: "false"
      DO_NOT_TRACK: "1"
    ports:
      - 127.0.0.1:4200:4200
    volumes:
      - prefect:/home/lexisdb/.prefect
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:4200/api/health')"]
      interval: 5s
      start_period: 60s
      retries: 12

  collector:
    build: .
    restart: unless-stopped
    init: true
    command: [lexisdb, serve]
    environment:
      LEXISDB_DB: postgresql://lexisdb@postgres:5432/lexisdb
      PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
      PREFECT_API_URL: http://prefect:4200/api
      PREFECT_API_AUTH_STRING: admin:${PREFECT_PASSWORD:?Set PREFECT_PASSWORD in .env}
    volumes:
      # lexisdb.toml, if any, and the folder inbox
      - ./collection:/collection
    depends_on:
      postgres:
        condition: service_healthy
      prefect:
        condition: service_healthy
    healthcheck:
      test: [CMD, lexisdb, query, select 1]
      interval: 60s
      start_period: 60s

volumes:
  postgres:
  prefect:
