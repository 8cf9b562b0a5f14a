# From the top of the repository: docker build -f docker/Dockerfile -t sdrmon .
# Nothing here names an architecture, so the same steps serve amd64 and arm64.

FROM node:22-bookworm-slim AS build
WORKDIR /build
# The dependencies have a layer of their own, which a change to the source does not rebuild.
COPY package.json package-lock.json ./
RUN npm ci --include=dev --ignore-scripts
COPY . ./
RUN node server/setup/setup.js --installed && npm prune --omit=dev --ignore-scripts
# Node 22 has its own SQLite, and usb comes compiled.
RUN cd node_modules && rm -rf usb/libusb @photostructure ../dist/.stamps

FROM node:22-bookworm-slim
# libusb finds devices through libudev.
RUN apt-get update && apt-get install -y --no-install-recommends libudev1 && rm -rf /var/lib/apt/lists/*
RUN install -d -o 1000 -g 1000 /data
WORKDIR /opt/sdrmon
COPY --from=build /build/package.json /build/LICENSE ./
COPY --from=build /build/node_modules ./node_modules
COPY --from=build /build/dist ./dist
COPY docker/healthcheck.js ./
# A container has to listen beyond its own loopback, so it starts only with SDRMON_TOKEN or SDRMON_OPEN.
ENV NODE_ENV=production SDRMON_DEFAULT_HOST=0.0.0.0 SDRMON_DEFAULT_PORT=8073 SDRMON_DEFAULT_DATA_DIR=/data
USER 1000:1000
VOLUME /data
EXPOSE 8073
HEALTHCHECK --interval=30s --timeout=10s --start-period=30s CMD ["node", "/opt/sdrmon/healthcheck.js"]
ENTRYPOINT ["node", "/opt/sdrmon/dist/server/cli/main.js"]
CMD ["serve"]
