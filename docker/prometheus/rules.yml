# Generated from docker/monitoring by "npm run monitoring".
groups:
  - name: sdrmon-records
    interval: 30s
    rules:
      - record: channel:sdrmon_occupancy:ratio_rate5m
        expr: rate(sdrmon_channel_busy_seconds_total[5m]) / (rate(sdrmon_channel_observed_seconds_total[5m]) > 0)
      - record: channel:sdrmon_occupancy:ratio_rate15m
        expr: rate(sdrmon_channel_busy_seconds_total[15m]) / (rate(sdrmon_channel_observed_seconds_total[15m]) > 0)
      - record: receiver:sdrmon_band_occupancy:ratio_rate15m
        expr: rate(sdrmon_band_busy_seconds_total[15m]) / (rate(sdrmon_measured_seconds_total[15m]) > 0)
      - record: receiver:sdrmon_dropped_samples:ratio_rate5m
        expr: rate(sdrmon_dropped_samples_total[5m]) / (rate(sdrmon_dropped_samples_total[5m]) + rate(sdrmon_samples_total[5m]) > 0)
      - record: receiver:sdrmon_clipped_samples:ratio_rate5m
        expr: rate(sdrmon_clipped_samples_total[5m]) / (rate(sdrmon_samples_total[5m]) > 0)
      - record: receiver:sdrmon_events_per_minute:rate5m
        expr: 60 * rate(sdrmon_events_total[5m])
      - record: receiver:sdrmon_noise_floor_rise_db:median6h
        expr: sdrmon_noise_floor_dbfs_per_hertz{bound="low"} - ignoring(bound) quantile_over_time(0.5, sdrmon_noise_floor_dbfs_per_hertz{bound="high"}[6h])
  - name: sdrmon-alerts
    interval: 30s
    rules:
      - alert: SdrmonUnreachable
        expr: up{job="sdrmon"} == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: The daemon on {{ $labels.instance }}{{ with $labels.site }} ({{ . }}){{ end }} cannot be scraped.
          description: "Check that it runs. Prometheus's Targets page gives the cause: 401 is a wrong token, and 403 a host name that needs --allow-host."
      - alert: SdrmonSensorSilent
        expr: max_over_time(up{job="sdrmon"}[1d]) unless up{job="sdrmon"}
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.instance }}{{ with $labels.site }} ({{ . }}){{ end }} has stopped reporting.'
          description: "Check the sensor's power, its network link and its Prometheus agent. If it was retired, silence this: it ends a day after the last report."
      - alert: SdrmonReceiverDown
        expr: sdrmon_receiver_up == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.receiver }} on {{ $labels.instance }}{{ with $labels.site }} ({{ . }}){{ end }} delivers no samples.'
          description: The daemon keeps reopening it, and its dashboard gives the reason. Check the cable and the power, and run "sdrmon devices".
      - alert: SdrmonReceiverFlapping
        expr: increase(sdrmon_reconnects_total[30m]) > 5
        for: 0m
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.receiver }} on {{ $labels.instance }}{{ with $labels.site }} ({{ . }}){{ end }} was reopened more than 5 times in 30 minutes.'
          description: Suspect the power supply, a long USB cable, or heat. Try a powered hub.
      - alert: SdrmonSamplesDropping
        expr: rate(sdrmon_dropped_samples_total[5m]) / (rate(sdrmon_dropped_samples_total[5m]) + rate(sdrmon_samples_total[5m]) > 0) > 0.01
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.receiver }} on {{ $labels.instance }}{{ with $labels.site }} ({{ . }}){{ end }} loses more than 1% of its samples.'
          description: 'If sdrmon_ring_fill_peak_ratio is near 1, the CPU is short: lower the sample rate or the overlap. If not, the USB bus or the network loses them.'
      - alert: SdrmonOverload
        expr: rate(sdrmon_flagged_seconds_total{flag="overload"}[5m]) / ignoring(flag) group_left() (rate(sdrmon_measured_seconds_total[5m]) > 0) > 0.1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.receiver }} on {{ $labels.instance }}{{ with $labels.site }} ({{ . }}){{ end }} is overloaded more than 10% of the time.'
          description: Its levels are wrong, and it may show signals that are not there. Lower the gain, or add a filter.
      - alert: SdrmonNoiseFloorRising
        expr: |-
          sdrmon_noise_floor_dbfs_per_hertz{bound="low"} - ignoring(bound) sdrmon_noise_baseline_dbfs_per_hertz > 3
          or (sdrmon_noise_floor_dbfs_per_hertz{bound="low"} - ignoring(bound) quantile_over_time(0.5, sdrmon_noise_floor_dbfs_per_hertz{bound="high"}[6h]) > 3
          unless sdrmon_noise_baseline_dbfs_per_hertz
          unless changes(sdrmon_center_frequency_hertz[6h]) > 0
          unless changes(sdrmon_sample_rate_hertz[6h]) > 0
          unless changes(sdrmon_gain_db[6h]) > 0)
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: The noise floor of {{ $labels.receiver }} on {{ $labels.instance }}{{ with $labels.site }} ({{ . }}){{ end }} is more than 3 dB over its usual level.
          description: Find in the history when it began, and ask what was switched on then. A power supply, an LED driver or a solar inverter nearby is the usual cause. To accept the new level, reset the totals.
      - alert: SdrmonChannelBusy
        expr: |-
          rate(sdrmon_channel_busy_seconds_total[15m]) / (rate(sdrmon_channel_observed_seconds_total[15m]) > 0) > 0.9
          unless max_over_time(sdrmon_channel_expects_carrier[15m])
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.channel }} of {{ $labels.receiver }} on {{ $labels.instance }}{{ with $labels.site }} ({{ . }}){{ end }} is busy more than 90% of the time.'
          description: Look at the waterfall for a stuck transmitter or an interferer. If the channel is meant to be always on, set expectCarrier on it.
      - alert: SdrmonCarrierMissing
        expr: |-
          sdrmon_channel_power_dbfs{bound="high"} < ignoring(bound) sdrmon_channel_threshold_dbfs
          and sdrmon_channel_expects_carrier
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: The carrier expected in {{ $labels.channel }} of {{ $labels.receiver }} on {{ $labels.instance }}{{ with $labels.site }} ({{ . }}){{ end }} is missing.
          description: Check the transmitter. If other signals fell at the same time, check this sensor's antenna and cable.
      - alert: SdrmonCarrierUnwatched
        expr: sdrmon_channel_out_of_band and sdrmon_channel_expects_carrier
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: The carrier expected in {{ $labels.channel }} of {{ $labels.receiver }} on {{ $labels.instance }}{{ with $labels.site }} ({{ . }}){{ end }} lies outside the tuned band.
          description: Its loss would raise no alert. Tune back, raise the sample rate, or correct the channel's edges.
      - alert: SdrmonMaskSuspended
        expr: sdrmon_mask_suspended == 1
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: The limit mask of {{ $labels.receiver }} on {{ $labels.instance }}{{ with $labels.site }} ({{ . }}){{ end }} is suspended.
          description: It was learned with other settings, which the dashboard names. Return to them, or learn it again.
      - alert: SdrmonMaskBroken
        expr: |-
          (sdrmon_mask_broken_info and ignoring(frequency) increase(sdrmon_mask_broken_seconds_total[5m]) > 0)
          or ignoring(frequency) increase(sdrmon_mask_broken_seconds_total[5m]) > 0
        for: 0m
        labels:
          severity: warning
        annotations:
          summary: The spectrum of {{ $labels.receiver }} on {{ $labels.instance }}{{ with $labels.site }} ({{ . }}){{ end }} went over its limit mask{{ with $labels.frequency }} at {{ . }}{{ end }}.
          description: The events tagged over-mask give the time. If the signal is legitimate, raise the mask there or learn it again.
      - alert: SdrmonNewEmitter
        expr: sdrmon_new_emitter_info
        for: 0m
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.receiver }} on {{ $labels.instance }}{{ with $labels.site }} ({{ . }}){{ end }} hears a new emitter at {{ $labels.frequency }}.'
          description: The Emitters view says what it is like. Mark it known or ignored there, which ends this alert.
      - alert: SdrmonImpulsiveNoise
        expr: |-
          quantile_over_time(0.5, sdrmon_impulsive_ratio{bound="low"}[10m]) > 0.00001
          and ignoring(bound) quantile_over_time(0.5, sdrmon_impulsive_ratio{bound="high"}[10m]) < 0.01
        for: 10m
        labels:
          severity: info
        annotations:
          summary: '{{ $labels.receiver }} on {{ $labels.instance }}{{ with $labels.site }} ({{ . }}){{ end }} hears persistent impulsive noise.'
          description: Look at the period on the dashboard. 10 ms or 8.33 ms points to arcing or switching on the mains; about a second, to an electric fence.
      - alert: SdrmonStorageFailing
        expr: sdrmon_storage_up == 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: The {{ $labels.store }} on {{ $labels.instance }}{{ with $labels.site }} ({{ . }}){{ end }} cannot write.
          description: Monitoring goes on. GET api/v1/status gives the reason, which is most often a full disk.
      - alert: SdrmonStorageDamaged
        expr: |-
          (sdrmon_storage_damaged == 1 unless sdrmon_storage_damaged offset 1d == 1)
          or (sdrmon_storage_bytes{store="history"} < 0.1 * (max_over_time(sdrmon_storage_bytes{store="history"}[30m]) > 50e6))
        for: 0m
        labels:
          severity: warning
        annotations:
          summary: The {{ $labels.store }} on {{ $labels.instance }}{{ with $labels.site }} ({{ . }}){{ end }} has lost stored data.
          description: It was damaged, emptied or missing, and storage goes on. GET api/v1/status names the file that was kept. Check the disk, and that it is mounted.
