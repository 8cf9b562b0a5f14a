import type { RadioSettings } from '../../core/model/radio-settings.ts';
import type { SourceInfo } from '../../core/model/receiver.ts';
import type { Source } from '../source.ts';
import type { Radio } from './radio.ts';

export type Abilities = Pick<SourceInfo, 'adjustable' | 'limits'>;

/** An entry of the registry. A SOURCE is its name, then perhaps a colon and an address. */
export type RadioKind = {
  name: SourceInfo['kind'];
  alias?: string;
  /** For people. */
  title: string;
  /** For help texts, if the name alone is no SOURCE. */
  usage?: string;
  /** Product IDs, separated by spaces, by vendor ID. The udev rules are made of them. */
  usbIds?: Record<string, string>;
  /** It can tell when its synthesiser has not locked, and then fails with `no-lock`. */
  reportsLock?: boolean;
} & ({ source(spec: string, warn?: (warning: string) => void): Source } | { driver: NativeDriver });

/**
 * Drives a radio through native code, which can hang or abort: `open` and `list` run in a child process.
 * `Model` is what opening tells of a radio's abilities, as JSON. Until then, assume the model that can do most.
 */
export interface NativeDriver<Model = unknown> {
  /** A label for the radio at this address. Throws a UsageError if it is no address. */
  describe(address: string | undefined): string;
  abilities(model: Model | undefined): Abilities;
  /** As `Source.check`. */
  check(settings: RadioSettings, model: Model | undefined, label: string): void;
  /** Tells what it learns on the way, so that a failure can name the radio. */
  open(address: string | undefined, learn: (identity: Identity<Model>) => void): Promise<Radio>;
  /** With `probe` it also claims each radio for a moment, to find out whether it would work. An address narrows the search. */
  list(probe: boolean, address?: string): Promise<RadioReport[]>;
}

export interface Identity<Model = unknown> {
  label: string;
  model?: Model;
  /** Where to look for this very radio from now on. */
  address?: string;
  warning?: string;
}

/** One radio, as `sdrmon devices --json` prints it. What could not be read, or does not apply, is null. */
export interface RadioReport {
  kind: string;
  index: number;
  /** A SOURCE that selects this radio and no other. */
  source: string;
  /** Empty, like `usbId`, for a radio that another library drives. */
  port: string;
  usbId: string;
  manufacturer: string | null;
  product: string | null;
  serial: string | null;
  tuner: string | null;
  firmware: string | null;
  problem: { code: string; message: string } | null;
  /** Something to put right, though the radio works. */
  warning: string | null;
}
