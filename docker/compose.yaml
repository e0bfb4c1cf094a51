# lvf with PostgreSQL. docs/reference/operations.md tells how to import data and make keys.
#
#   POSTGRES_PASSWORD=... docker compose -f docker/compose.yaml up --build --detach

services:
  lvf:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    environment:
      LVF_DATABASE: postgres://lvf@database/lvf
      # The password is kept out of the URL, where it would need escaping.
      PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
      LVF_CACHE_DIR: /var/cache/lvf
      LVF_LIMITS_STOPPING_SECONDS: 5
      # Less than the size of /tmp.
      LVF_LIMITS_UPLOAD_MEBIBYTES: 768
    volumes:
      - cache:/var/cache/lvf
    ports:
      # This machine only, until TLS is set up here or in a proxy.
      - 127.0.0.1:8080:8080
    depends_on:
      database:
        # lvf does not wait for a healthy database, because it can start from its cache.
        condition: service_started
    read_only: true
    # Uploads are kept here, and zip files unpacked during an import. It counts as memory.
    tmpfs: ["/tmp:size=${TMP_SIZE:-1g},mode=1777"]
    mem_limit: ${MEMORY_LIMIT:-4g}
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped
    # Longer than limits.stopping_seconds and limits.shutdown_seconds together.
    stop_grace_period: 30s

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
  cache:
  database:
