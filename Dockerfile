FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=unknown
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-s -X main.version=$VERSION" -o /out/asktell ./cmd/server

FROM alpine:3.22
RUN mkdir /data && chown 10001:10001 /data
COPY --from=build /out/asktell /usr/local/bin/asktell
USER 10001:10001
ENV ASKTELL_LISTEN=0.0.0.0:8080 ASKTELL_DATABASE=/data/asktell.db
VOLUME /data
EXPOSE 8080
# The check reads the same variables as the server, so set the address and TLS by those, and not by flags.
HEALTHCHECK --interval=10s --timeout=5s --start-period=10s CMD ["asktell", "--health-check"]
ENTRYPOINT ["asktell"]
