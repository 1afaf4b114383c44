# Put POSTGRES_PASSWORD (letters and digits) in a file called .env, then: docker compose up
services:
  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_DB: parking
      POSTGRES_USER: parking
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "parking"]
      interval: 5s
      retries: 12

  web:
    build: .
    restart: unless-stopped
    depends_on:
      database:
        condition: service_healthy
    command: ["parking-admin", "serve", "--host", "0.0.0.0", "--no-worker"]
    env_file: .env
    environment: &settings
      DATABASE_URL: postgresql://parking:${POSTGRES_PASSWORD}@database/parking
    ports:
      - "127.0.0.1:8000:8000"
    volumes:
      - data:/data
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 10s
      start_period: 60s

  # For more at once: docker compose up --scale worker=3
  worker:
    build: .
    restart: unless-stopped
    depends_on:
      web:
        condition: service_healthy  # it has migrated the database by then
    command: ["parking-admin", "worker"]
    env_file: .env
    environment: *settings
    volumes:
      - data:/data
    healthcheck:
      disable: true  # the image's check asks the web server; a dead worker's jobs are found by their heartbeat

volumes:
  database:
  data:
