# The daemon wrote data/ while it ran with this file.
dataDir: data
history:
  flushSeconds: 5s
  maxBytes: 100MB
  retention: { eventSeconds: 365d }
recorder:
  preRollSeconds: 10ms
window: 500ms

receivers:
  - name: roof
    source: demo
    freq: 433.92M
    rate: 240k
    gain: 30
    fft: 64
    period: 10ms
    calibration: calibration.csv
    channels:
      - door=433.90M:433.94M
    channelFiles: [channels.csv]
    rasters:
      - { name: telemetry, startHz: 433.83M, spacingHz: 12.5k, count: 2 }
    detailed: [door]
  - name: band
    source: demo
    sweep: { lowHz: 433M, highHz: 435M, binHz: 25k }
    channels:
      - { name: beacon, lowHz: 433.25M, highHz: 433.35M, expectCarrier: true }
      - { name: repeater, lowHz: 434.65M, highHz: 434.75M, thresholdDb: -40 }
