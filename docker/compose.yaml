# sdrmon, Prometheus and Grafana, on the demo:  docker compose -f docker/compose.yaml up
# Every port is published on loopback only. Set tokens before you publish one further.
services:
  sdrmon:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    # The daemon answers to its host name, which is the one that Prometheus asks for.
    hostname: sdrmon
    environment:
      # Defaults, which give way to a config file that is mounted and named in SDRMON_CONFIG.
      SDRMON_DEFAULT_SOURCE: demo
      SDRMON_DEFAULT_OPEN: 'true'
    ports:
      - 127.0.0.1:8073:8073
    volumes:
      - sdrmon:/data
    init: true
    read_only: true
    # For SQLite's temporary files.
    tmpfs:
      - /tmp
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true
    stop_grace_period: 30s
    restart: unless-stopped
    logging: &rotated
      driver: local

  prometheus:
    image: prom/prometheus:v3.5.0
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=180d
    ports:
      - 127.0.0.1:9090:9090
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    restart: unless-stopped
    logging: *rotated

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: 'true'
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/sensor.json
    ports:
      - 127.0.0.1:3000:3000
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    depends_on:
      - prometheus
    restart: unless-stopped
    logging: *rotated

volumes:
  sdrmon:
  prometheus:
  grafana:
