import { format, resolveConfig } from 'prettier';
import { formatSeconds } from '../../../core/units.ts';
import { DEFAULT_RECEIVER } from '../../../server/config/config.ts';
import { FLAGS, variableOf } from '../../../server/config/flags.ts';
import { daemonSettingsSchema, DEFAULT_DAEMON, receiverEntrySchema } from '../../../server/config/schema.ts';
import { quantityOf, shapeOf, variantsOf, wordsOf } from '../../../server/config/shape.ts';

const code = (text) => `\`${text}\``;

function showValue(value, key) {
  if (typeof value !== 'number') return String(value);
  if (quantityOf(key) === 'duration') return formatSeconds(value, 6).replace(' ', '');
  if (quantityOf(key) === 'size') return value >= 1e9 ? `${value / 1e9}GB` : `${value / 1e6}MB`;
  return String(value);
}

function describeNumber({ type, minimum, maximum }, key) {
  const kind = type === 'integer' ? 'whole number' : quantityOf(key);
  const [low, high] = [minimum, maximum].map((limit) => (Math.abs(limit) < 2 ** 31 - 1 ? showValue(limit, key) : null));
  if (low && high) return `${kind}, ${low} to ${high}`;
  if (high) return `${kind}, up to ${high}`;
  return low && minimum !== 0 ? `${kind}, from ${low}` : kind;
}

function describeForm(variant, key) {
  const words = wordsOf([variant]);
  if (words.length > 0) return words.map(code).join(', ');
  if (variant.type === 'array') return `list of up to ${variant.maxItems}${listedWords(variant.items)}`;
  if (variant.type === 'number' || variant.type === 'integer') return describeNumber(variant, key);
  if (variant.type === 'string') return variant.format === 'path' ? 'path' : 'text';
  return { boolean: 'true, false', null: code('null'), object: 'group' }[variant.type];
}

function listedWords(items) {
  const words = wordsOf(variantsOf(items));
  return words.length > 0 ? `: ${words.map(code).join(', ')}` : '';
}

function rowsOf(properties, defaults, prefix = '') {
  return Object.entries(properties).flatMap(([key, shape]) => {
    const path = prefix + key;
    const variants = variantsOf(shape);
    const [flagName, flag] = Object.entries(FLAGS).find(([, other]) => other.key === path) ?? [];
    const group = variants.find((variant) => variant.properties);
    const list = variants.find((variant) => variant.items?.properties);
    // A band has a receiver's keys too, which are not listed again.
    const own = Object.entries(list?.items.properties ?? {}).filter(([name]) => key !== 'bands' || !properties[name]);
    const inner = [
      ...(group ? rowsOf(group.properties, defaults?.[key], `${path}.`) : []),
      ...(list ? rowsOf(Object.fromEntries(own), undefined, `${path}[].`) : []),
    ];
    if (group && !flag && !shape.description) return inner;
    const help = flag && !flag.negated ? `${flag.help[0].toUpperCase()}${flag.help.slice(1)}.` : '';
    const fallback = defaults?.[key];
    const cells = [
      code(path),
      flag ? code(`--${flag.negated ? 'no-' : ''}${flagName}`) : '',
      [...new Set(variants.map((variant) => describeForm(variant, key)))].join(' or '),
      fallback === undefined || typeof fallback === 'object' ? '' : code(showValue(fallback, key)),
      [
        ...new Set([/^\w+ only\.$/.test(shape.description) ? help : shape.description, shape.description ? '' : help]),
      ].join(' '),
    ];
    return [`| ${cells.join(' | ')} |`, ...inner];
  });
}

function table(schema, defaults) {
  const heading = ['| key | flag | values | default | meaning |', '|-|-|-|-|-|'];
  return [...heading, ...rowsOf(shapeOf(schema).properties, defaults)].join('\n');
}

/** The text of docs/settings.md. */
export async function settingsPage(path) {
  const page = `# Settings

<!-- Generated from the schema by "npm run docs". -->

Every key of the config file. [Configuration](configuration.md) explains the file, the units and the order of precedence.
A dot leads into a group, and \`[]\` into each entry of a list. A flag's variable is its name in capitals: \`--data-dir\` is
${code(variableOf('data-dir'))}, and \`--no-disk\` is ${code(`${variableOf('disk')}=off`)}.

## The daemon

${table(daemonSettingsSchema, DEFAULT_DAEMON)}

## A receiver

These stand at the top of the file, where they hold for every receiver, or in an entry of \`receivers\`.
A radio setting with no default here has that of the [radio](radios.md).

${table(receiverEntrySchema, DEFAULT_RECEIVER)}
`;
  return format(page, { ...(await resolveConfig(path)), filepath: path });
}
