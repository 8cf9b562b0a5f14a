// The image's health check. It asks whether the daemon serves, not whether its radios do: a restart would not help those.
import { readFileSync } from 'node:fs';
import { isMap, parseDocument } from 'yaml';

/** A host and a port are ASCII, so this reads them from UTF-8 and UTF-16 alike. @param {string} path */
const readAscii = (path) =>
  readFileSync(path, 'latin1')
    .replace(/[^\t\n\r -~]/g, '')
    .replace(/\r\n?/g, '\n');

/** As the daemon finds it: from its variable, the config, or the image's default. @param {string} key */
function setting(key) {
  const [path, variable, fallback] = ['CONFIG', key, `DEFAULT_${key}`].map((name) => process.env[`SDRMON_${name}`]);
  const config = parseDocument(path ? readAscii(path) : '').contents;
  const configured = isMap(config) && config.items.find((item) => String(item.key).toUpperCase() === key)?.value;
  return String([variable, configured, fallback].find(Boolean));
}

try {
  const host = setting('HOST').replace(/^(0\.0\.0\.0|::)$/, '127.0.0.1');
  const response = await fetch(`http://${host.includes(':') ? `[${host}]` : host}:${setting('PORT')}/healthz`);
  process.exitCode = response.ok ? 0 : 1;
} catch {
  console.error('sdrmon does not answer');
  process.exitCode = 1;
}
