import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { RADIO_KINDS } from '../../drivers/registry.ts';
import { udevRules } from '../../server/cli/devices.ts';
import { ROOT, requireTool } from '../support/requirements.ts';

const DOCKER = join(ROOT, 'docker');
const read = (path) => readFileSync(join(DOCKER, path), 'utf8');

test('Compose accepts the stack with a radio, and publishes on loopback only', (context) => {
  const args = ['-f', 'compose.yaml', '-f', 'compose.radio.yaml', 'config'];
  const options = { cwd: DOCKER, encoding: 'utf8', env: { PATH: process.env.PATH, SDRMON_SOURCE: 'hackrf' } };
  const { status, stdout, stderr } = spawnSync(requireTool(context, 'docker-compose'), args, options);
  expect(status, stderr).toBe(0);
  const { services } = parse(stdout);
  expect(services.sdrmon).toMatchObject({
    environment: { SDRMON_SOURCE: 'hackrf' },
    device_cgroup_rules: ['c 189:* rw'],
  });
  const ports = Object.values(services).flatMap((service) => service.ports);
  expect(ports.map((port) => port.host_ip ?? port.split(':')[0])).toEqual(Array(3).fill('127.0.0.1'));
});

test('the parts of the stack find each other and their files', () => {
  const { sdrmon, prometheus, grafana } = parse(read('compose.yaml')).services;
  const port = /EXPOSE (\d+)/.exec(read('Dockerfile'))[1];
  expect(read('prometheus/prometheus.yml')).toContain(`${sdrmon.hostname}:${port}`);
  expect(read('grafana/provisioning/datasources/prometheus.yml')).toContain('http://prometheus:9090');
  const isMounted = ({ volumes }, path) =>
    volumes
      .map((volume) => volume.split(':'))
      .some(([from, to]) => path.startsWith(to) && existsSync(join(DOCKER, from, path.slice(to.length))));
  expect([
    isMounted(prometheus, prometheus.command[0].split('=')[1]),
    isMounted(grafana, grafana.environment.GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH),
    isMounted(grafana, parse(read('grafana/provisioning/dashboards/sdrmon.yml')).providers[0].options.path),
  ]).toEqual([true, true, true]);
});

test('the udev rules cover the radios that the drivers know ("npm run docs" writes them)', async () => {
  await expect(RADIO_KINDS.map(udevRules).join('')).toMatchFileSnapshot(join(DOCKER, 'udev/60-sdrmon.rules'));
});

test('systemd accepts the unit, and rates its exposure at 2.0 or less', (context) => {
  const analyze = (...args) =>
    spawnSync(requireTool(context, 'systemd-analyze'), [...args, join(DOCKER, 'systemd/sdrmon.service')], {
      encoding: 'utf8',
    });
  const { status, stderr } = analyze('verify');
  expect([status, stderr]).toEqual([0, expect.not.stringContaining('sdrmon.service')]);
  expect(analyze('security', '--offline=true', '--threshold=20').status).toBe(0);
});
