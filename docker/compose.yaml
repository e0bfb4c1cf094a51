# lvf with PostgreSQL. docs/operations.md tells how to import data and make keys.
#
#   POSTGRES_PASSWORD=... docker compose -f docker/compose.yaml up --build --detach

services:
  lvf:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    environment:
      LVF_DATABASE: postgres://lvf@database/lvf
      # Apart from the URL, where it would need escaping.
      PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    ports:
      # This machine only, until TLS is set up here or in a proxy.
      - 127.0.0.1:8080:8080
    depends_on:
      database:
        condition: service_healthy
    read_only: true
    # Zip files are unpacked here during an import.
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped
    # Longer than limits.shutdown_seconds.
    stop_grace_period: 25s

  database:
    image: postgres:17
    environment:
      POSTGRES_USER: lvf
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the server that first creates the database answers on its socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=lvf]
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  database:
