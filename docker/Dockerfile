# From the repository root: docker build -f docker/Dockerfile -t lvf .

# This image has the C compiler that SQLite, mimalloc and the TLS library, aws-lc, need. None of them needs CMake.
FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
RUN --mount=type=cache,target=/usr/local/cargo/registry \
    --mount=type=cache,target=/source/target \
    cargo build --release --locked --bin lvf \
    && install -D --strip target/release/lvf /out/lvf \
    && mkdir /out/state /out/cache

# The C library and little else: no shell and no package manager.
FROM gcr.io/distroless/cc-debian12:nonroot
COPY --from=build /out/lvf /usr/local/bin/lvf
# With no database named, SQLite's file is made here.
COPY --from=build --chown=65532:65532 /out/state /var/lib/lvf
# A volume that is mounted here for LVF_CACHE_DIR gets this owner.
COPY --from=build --chown=65532:65532 /out/cache /var/cache/lvf
WORKDIR /var/lib/lvf
USER 65532:65532
ENV LVF_LISTEN=0.0.0.0:8080
EXPOSE 8080
# This checks liveness, since restarting does not help a server that waits for its first import. It reads the server's
# settings from the environment, so name a settings file with LVF_CONFIG and not with --config.
HEALTHCHECK --interval=10s --timeout=6s CMD ["/usr/local/bin/lvf", "health", "--live"]
ENTRYPOINT ["/usr/local/bin/lvf"]
CMD ["serve"]
