# Gives the stack a radio in place of the demo:
#   SDRMON_SOURCE=rtlsdr docker compose -f docker/compose.yaml -f docker/compose.radio.yaml up
services:
  sdrmon:
    environment:
      SDRMON_DEFAULT_SOURCE: rtlsdr
      SDRMON_SOURCE: ${SDRMON_SOURCE:-}
      SDRMON_FREQ: ${SDRMON_FREQ:-}
      SDRMON_RATE: ${SDRMON_RATE:-}
      SDRMON_GAIN: ${SDRMON_GAIN:-}
    # A replugged radio comes back as a new device node. "devices:" would keep the old one, so mount the whole bus.
    volumes:
      - /dev/bus/usb:/dev/bus/usb
    device_cgroup_rules:
      - c 189:* rw
    # The host's plugdev, to which the udev rules give the radios and no other device. It is 46 on Debian and Ubuntu.
    group_add:
      - '${PLUGDEV_GID:-46}'
