import { spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { RADIO_KINDS } from '../../drivers/registry.ts';
import { udevRules } from '../../server/cli/devices.ts';
import { runCli } from '../support/daemon.ts';
import { ROOT, requireTool } from '../support/requirements.ts';
import { scratchFolder } from '../support/scratch.ts';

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

test("what the image, Compose and the unit set gives way to the operator's config", async () => {
  const { environment } = parse(read('compose.yaml')).services.sdrmon;
  const ofRadio = Object.entries(parse(read('compose.radio.yaml')).services.sdrmon.environment);
  const variablesIn = (path) =>
    Array.from(read(path).matchAll(/^[^#\n]*SDRMON.*/gm), ([line]) => line.match(/SDRMON_\w+=\S+/g)).flat();
  const shipped = (path) =>
    Object.fromEntries(variablesIn(path).map((pair) => pair.replace('%S', '/var/lib').split('=')));
  const compose = { ...shipped('Dockerfile'), ...environment };
  // With none of the operator's own variables set, Compose puts in what follows ":-".
  const withRadio = {
    ...compose,
    ...Object.fromEntries(ofRadio.map(([name, text]) => [name, text.replace(/\$\{\w+:-(.*)\}/, '$1')])),
  };
  const own = { host: '127.0.0.1', port: 9000, open: false, dataDir: '/srv/radio' };
  const receivers = [
    { name: 'a', source: 'hackrf' },
    { name: 'b', source: 'rtlsdr:index=1' },
  ];
  const folder = scratchFolder();
  async function effective(env, config) {
    const path = join(folder, `${randomUUID()}.yaml`);
    writeFileSync(path, JSON.stringify(config));
    const { stdout, stderr } = await runCli(['config', 'check', '--json'], { env: { ...env, SDRMON_CONFIG: path } });
    return stdout ? JSON.parse(stdout) : stderr;
  }
  const unit = shipped('systemd/sdrmon.service');
  expect(await effective(compose, { ...own, source: 'hackrf' })).toMatchObject({
    ...own,
    receivers: [{ source: 'hackrf' }],
  });
  expect(await effective({ ...withRadio, ...unit }, { ...own, receivers })).toMatchObject({ ...own, receivers });
  expect(await effective(compose, {})).toMatchObject({
    host: '0.0.0.0',
    open: true,
    dataDir: '/data',
    receivers: [{ source: 'demo' }],
  });
  expect(await effective({ ...withRadio, ...unit }, {})).toMatchObject({
    dataDir: '/var/lib/sdrmon',
    receivers: [{ source: 'rtlsdr' }],
  });
});

test("the health check asks at the config's port", async () => {
  const server = createServer((request, response) => response.writeHead(request.url === '/healthz' ? 200 : 404).end());
  onTestFinished(() => server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const env = {
    SDRMON_CONFIG: join(scratchFolder(), 'sdrmon.yaml'),
    SDRMON_DEFAULT_HOST: '0.0.0.0',
    SDRMON_DEFAULT_PORT: '0',
  };
  writeFileSync(env.SDRMON_CONFIG, `\ufeffname: Süd\r\nPort: ${server.address().port}`, 'utf16le');
  expect(await runCli([], { cli: join(DOCKER, 'healthcheck.js'), env })).toMatchObject({ code: 0 });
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
  for (const key of ['Wants', 'After'])
    expect(read('systemd/sdrmon.service')).toContain(`${key}=network-online.target time-sync.target`);
  expect(analyze('security', '--offline=true', '--threshold=20').status).toBe(0);
});
