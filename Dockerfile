# Any image with Go on its PATH will do. It needs no shell.
ARG BUILDER=golang:1.26

FROM ${BUILDER} AS build
# The last stage can make no directories of its own.
WORKDIR /out/data
WORKDIR /out/access
WORKDIR /src
COPY . .
# What --version and every result will report.
ARG VERSION=
ENV CGO_ENABLED=0 GOFLAGS="-trimpath '-ldflags=-s -X=github.com/optsweep/optsweep/internal/version.stamp=${VERSION}'"
RUN ["go", "build", "-o", "/programs/", "./cmd/coordinator", "./cmd/worker"]

FROM scratch
COPY --from=build /programs/ /usr/local/bin/
# A new volume takes the owner of the directory on which it is mounted.
COPY --from=build --chown=65532:65532 /out/ /
USER 65532:65532
ENV PATH=/usr/local/bin
CMD ["coordinator", "--help"]
