// What a build offers to programs, as names with the values that each may take.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { WebSocket } from 'ws';
import { runCli } from '../support/daemon.ts';

/** `root` is a built checkout, `url` its daemon, and `folder` the copy of stored/ that the daemon runs in. */
export async function describeSurface(root, url, folder) {
  const load = (path) => import(pathToFileURL(join(root, path)).href);
  const parts = await Promise.all([
    load('server/cli/program.ts').then(async ({ createProgram }) => flags(await createProgram(), 'sdrmon')),
    load('server/config/schema.ts').then(({ configSchema }) => inputs(configSchema.toJSONSchema(), 'config ', false)),
    load('dist/core/index.js').then((library) => libraryExports(library, root)),
    fetch(`${url}/api/v1/openapi.json`).then(async (response) => routes(await response.json())),
    printedFields(root, folder),
    streamMessages(url),
  ]);
  const surface = new Map();
  for (const [name, ...values] of parts.flatMap((part) => [...part])) {
    surface.set(name, [...new Set([...(surface.get(name) ?? []), ...values])]);
  }
  return surface;
}

/** A metric keeps its type and exactly its labels, since one more would break a join. */
export async function describeMetrics(url) {
  const text = await (await fetch(`${url}/metrics`)).text();
  const types = new Map([...text.matchAll(/^# TYPE (\S+) (\S+)$/gm)].map(([, name, type]) => [name, type]));
  const series = [...text.matchAll(/^(\w+)(\{.*\})? \S+$/gm)].map(([, name, labels = '']) => {
    const names = [...labels.matchAll(/(\w+)="(?:[^"\\]|\\.)*"/g)].map(([, label]) => label);
    return [`metric ${name}{${names.sort().join()}}`, [types.get(name)]];
  });
  return new Map(series);
}

/** What a program written against `released` would miss. */
export function breaches(released, offered) {
  const missing = [...released].flatMap(([name, values]) => {
    if (!offered.has(name)) return [`${name} is gone`];
    const lost = values.filter((value) => value !== 'needed' && !offered.get(name).includes(value));
    return lost.map((value) => `${name} is no longer ${value}`);
  });
  const demanded = [...offered]
    .filter(([name, values]) => values.includes('needed') && !released.get(name)?.includes('needed'))
    .filter(([name]) => released.has(name.replace(/[.?][^.?]*$/, '')))
    .map(([name]) => `${name} must now be given`);
  return [...missing, ...demanded];
}

export function writeSurface(surface) {
  return [...surface].map(([name, values]) => `${[name, ...values].join('\t')}\n`).join('');
}

export function readSurface(text) {
  const lines = text.trimEnd().split('\n');
  return new Map(lines.map((line) => line.split('\t')).map(([name, ...values]) => [name, values]));
}

function* flags(command, path) {
  yield [`command ${path}`];
  for (const [k, { required }] of command.registeredArguments.entries()) {
    yield [`command ${path}.argument${k + 1}`, ...(required ? ['needed'] : [])];
  }
  for (const { long, short, required, mandatory } of command.options) {
    const values = [required ? 'given a value' : 'a switch', short, mandatory && 'needed'];
    yield [`command ${path}.${long}`, ...values.filter(Boolean)];
  }
  for (const child of command.commands) yield* flags(child, `${path} ${child.name()}`);
}

function* routes({ paths }) {
  for (const [path, methods] of Object.entries(paths)) {
    for (const [method, { parameters = [], requestBody, responses, security = [] }] of Object.entries(methods)) {
      const route = `${method.toUpperCase()} ${path}`;
      yield [route, `open to ${security.flatMap(({ token }) => token ?? []).join() || 'all'}`];
      for (const { name, schema, required } of parameters) yield* inputs(schema, `${route}?${name}`, true, required);
      for (const [type, { schema }] of Object.entries(requestBody?.content ?? {})) {
        yield* inputs(schema, `${route} takes ${type} `, true);
      }
      for (const [status, { content = {} }] of Object.entries(responses)) {
        yield [`${route} ${status}`, ...Object.keys(content)];
        // Every route has the same errors.
        const place = status === 'default' ? 'error ' : `${route} ${status} `;
        yield* fields(content['application/json']?.schema ?? {}, place, 'always given');
      }
    }
  }
}

/** The config's schema is that of a file with its defaults filled in, so it does not tell what is needed. */
function inputs(schema, path, tellsNeeds, isRequired = false) {
  return fields(schema, path, tellsNeeds ? 'needed' : null, isRequired);
}

function* fields(schema, path, requiredAs, isRequired = false) {
  const constants = (schema.enum ?? ('const' in schema ? [schema.const] : [])).map((value) => JSON.stringify(value));
  const kinds = constants.length > 0 ? constants : [schema.type ?? []].flat();
  yield [path, ...kinds, ...(isRequired && requiredAs ? [requiredAs] : [])];
  for (const option of schema.anyOf ?? schema.oneOf ?? []) yield* fields(option, path, requiredAs);
  if (schema.items) yield* fields(schema.items, `${path}[]`, requiredAs);
  for (const [key, field] of Object.entries(schema.properties ?? {})) {
    yield* fields(field, `${path}.${key}`, requiredAs, schema.required?.includes(key));
  }
}

function* libraryExports(library, root) {
  for (const [name, value] of Object.entries(library)) yield [`export ${name}`, typeof value];
  const source = readFileSync(join(root, 'core/index.ts'), 'utf8');
  for (const [, name] of source.matchAll(/\btype (?:\{ )?(\w+)/g)) yield [`export type ${name}`];
  const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  yield ['package', ...Object.keys(manifest.exports), ...Object.keys(manifest.bin)];
}

/** JSON that has no published schema. `analyze` and `sweep` print Measurements and events, which the routes describe. */
async function printedFields(root, cwd) {
  const commands = [
    'config check --json sdrmon.yaml',
    'plan --json --within 0.1dB --bandwidth 12.5k --exceedance 1e-4',
    'plan --json --points 2 --occupancy 0.1 --burst 6s',
    'plan --json --exceedance 0.5 --samples 2000',
  ];
  const printed = commands.map(async (command) => {
    const { stdout } = await runCli(command.split(' '), { cli: join(root, 'dist/server/cli/main.js'), cwd });
    return [...keys(JSON.parse(stdout), `sdrmon ${command} prints `)];
  });
  return (await Promise.all(printed)).flat();
}

function* keys(value, path) {
  yield [path];
  if (value === null || typeof value !== 'object') return;
  for (const [key, item] of Object.entries(value))
    yield* keys(item, Array.isArray(value) ? `${path}[]` : `${path}.${key}`);
}

function streamMessages(url) {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/api/v1/receivers/band/stream`);
  const seen = new Map();
  return new Promise((resolve, reject) => {
    socket.on('error', reject).on('message', (bytes, isFrame) => {
      if (isFrame) {
        const headerBytes = bytes.length - 4 * bytes.readUInt32LE(4);
        seen.set('frame', [`version ${bytes.readUInt16LE(0)}`, `headed by ${headerBytes} bytes`]);
      } else {
        const message = JSON.parse(bytes);
        seen.set(message.type, Object.keys(message));
      }
      const kinds = ['frame', 'status', 'measurement', 'event'];
      if (kinds.every((kind) => seen.has(kind))) resolve(kinds.map((kind) => [`stream ${kind}`, ...seen.get(kind)]));
    });
  }).finally(() => socket.terminate());
}
