name: asktell

services:
  asktell:
    build: ..
    environment:
      ASKTELL_DATABASE: postgres://asktell@postgres:5432/asktell?sslmode=disable
      PGPASSWORD: ${POSTGRES_PASSWORD:-asktell}
      ASKTELL_ADMIN_KEY: ${ASKTELL_ADMIN_KEY:-}
      ASKTELL_ALLOW_UNAUTHENTICATED: "true"
      ASKTELL_ALLOWED_HOSTS: asktell
    ports:
      - 127.0.0.1:8080:8080 # set ASKTELL_ADMIN_KEY before you publish it further
    depends_on:
      postgres:
        condition: service_healthy
    stop_grace_period: 30s
    restart: unless-stopped

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: asktell
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-asktell}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the first start runs a temporary server on the socket alone.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=asktell]
      interval: 5s
      timeout: 5s
      retries: 12
    restart: unless-stopped

volumes:
  postgres:
