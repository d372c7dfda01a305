# docker build --build-arg VERSION=v1.2.0 -t sherd .
FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETARCH
ARG VERSION
RUN GOARCH=$TARGETARCH packaging/build out/sherd "$VERSION"
# The image has no shell to make its folders with.
RUN mkdir -p out/empty out/folders/data out/folders/tmp && chmod 1777 out/folders/tmp

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /src/out/folders/ /
COPY --from=build --chown=65532:65532 /src/out/empty/ /var/cache/sherd/
COPY --from=build /src/out/sherd/LICENSE /src/out/sherd/THIRD-PARTY-LICENSES /usr/share/doc/sherd/
COPY --from=build /src/out/sherd/sherd /usr/bin/
USER 65532:65532
WORKDIR /data
# A container's loopback is its own. Who may connect is decided by "docker run -p".
ENV SHERD_HOST=0.0.0.0 SHERD_CACHE=/var/cache/sherd
EXPOSE 3000
HEALTHCHECK --interval=30s --timeout=10s --start-period=10s CMD ["/usr/bin/sherd", "health"]
ENTRYPOINT ["/usr/bin/sherd"]
CMD ["serve"]
