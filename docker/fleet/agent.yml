# Prometheus in agent mode, on each sensor. It scrapes the daemon on loopback and pushes, so no port is opened.
global:
  scrape_interval: 15s
  external_labels:
    site: example-site # Change this.

scrape_configs:
  - job_name: sdrmon
    static_configs:
      - targets: ['127.0.0.1:8073']
        labels:
          instance: example-sensor # Change this: it must be unique within the site.

remote_write:
  - url: https://metrics.example.org/api/v1/write # Change this.
    basic_auth:
      username: sdrmon
      password_file: store-password
    queue_config:
      # A sensor has few series. One small queue spares its memory, and fuller batches spare its link.
      max_shards: 1
      max_samples_per_send: 2000
      capacity: 10000
      batch_send_deadline: 15s
      max_backoff: 1m
      # A store that is busy answers 429, and by default the batch would be dropped.
      retry_on_http_429: true
    metadata_config:
      send: false
