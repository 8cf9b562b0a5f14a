import type { Measurement } from '../../core/model/measurement.ts';
import type { ReceiverStatus } from '../../core/model/receiver.ts';
import { formatSeconds } from '../../core/units.ts';
import { formatCount, formatFixed, formatFrequency, formatPercent } from '../../core/text/figures.ts';
import type { Alert } from '../widgets/alert-list.tsx';

export interface Health {
  connection: 'connecting' | 'open' | 'lost';
  status: Pick<ReceiverStatus, 'state' | 'reason' | 'source' | 'warnings'> | null;
  staleSeconds: number;
  /** The windows whose faults are still worth showing. */
  recent: readonly Pick<Measurement, 'samples' | 'quality'>[];
  mask?: Measurement['mask'];
}

/** Why what is on the screen is not the present, or null if it is. */
export function outageOf({ connection, status, staleSeconds }: Omit<Health, 'recent'>): Alert | null {
  if (connection === 'lost') {
    const advice = 'What you see is old. Reconnecting by itself; check that sdrmon is running and within reach.';
    return { severity: 'fault', title: 'Connection lost', advice };
  }
  if (status?.state === 'down') {
    const reason = status.reason ?? 'Check its cable and its power.';
    return { severity: 'fault', title: 'Radio down', advice: `${reason} It is reopened as soon as it answers.` };
  }
  if (status?.state === 'ended') {
    const advice = `${status.reason ?? 'The source has no more samples.'} What you see is the last of it.`;
    return { severity: 'warning', title: 'Input ended', advice };
  }
  if (staleSeconds === 0) return null;
  const advice = `Nothing new for ${formatSeconds(staleSeconds, 2)}. Check the radio, the network and the daemon's load.`;
  return { severity: 'fault', title: 'Stale data', advice };
}

export function qualityAlerts(windows: Health['recent']): Alert[] {
  const alerts: Alert[] = [];
  const overloaded = windows.filter(({ quality }) => quality.flags.includes('overload'));
  if (overloaded.length > 0) {
    const clipped = overloaded.reduce((most, { quality }) => Math.max(most, quality.clippedFraction), 0);
    const cause = clipped > 0 ? `Up to ${formatPercent(clipped)} of the samples clip` : 'The input is near full scale';
    const advice = `${cause}, so levels read low and false signals appear. Lower the gain, or add an attenuator.`;
    alerts.push({ severity: 'fault', title: 'Overload', advice });
  }
  const dropped = windows.reduce((sum, { quality }) => sum + quality.droppedSamples, 0);
  if (dropped > 0) {
    const share = dropped / windows.reduce((sum, { samples }) => sum + samples, dropped);
    const advice = `${formatCount(dropped)} (${formatPercent(share)}) were never analysed. Lower the sample rate, or free the processor or the USB bus.`;
    alerts.push({ severity: 'warning', title: 'Dropped samples', advice });
  }
  return alerts;
}

/** Other channels out of the band are usual while tuning about, and are noted under Occupancy. */
const WARNING_TITLES = new Map([
  ['carrier-out-of-band', 'Carrier out of band'],
  ['mask-suspended', 'Mask suspended'],
  ['reference-unused', 'Reference not used'],
]);

/** The gravest first. */
export function alertsOf(health: Health): Alert[] {
  const outage = outageOf(health);
  const alerts = outage ? [outage] : [...qualityAlerts(health.recent), ...maskAlerts(health.mask)];
  for (const { code, message } of health.status?.warnings ?? []) {
    const title = WARNING_TITLES.get(code);
    if (title) alerts.push({ severity: 'warning', title, advice: message });
  }
  if (health.status?.source.simulated) {
    const advice = 'None of this is on the air. Plug in a radio, and start sdrmon again.';
    alerts.push({ severity: 'note', title: 'Simulated data', advice });
  }
  return alerts;
}

function maskAlerts(mask: Health['mask']): Alert[] {
  if (mask?.state !== 'broken' || mask.worstHz === null) return [];
  const excess = `${formatFixed(mask.worstExcessDb)} dB over at ${formatFrequency(mask.worstHz, 100)}`;
  return [
    { severity: 'warning', title: 'Mask broken', advice: `${excess}. Find it under Events, or learn the mask again.` },
  ];
}
