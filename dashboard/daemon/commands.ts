import type { ReceiverStatus, SettingsPatch } from '../../core/model/receiver.ts';
import { receiverUrl, request } from './api.ts';
import { acceptStatus, receiverName } from './feed.ts';

/** Resolves with what was achieved. */
export async function changeSettings(patch: SettingsPatch): Promise<ReceiverStatus> {
  const achieved = await request<ReceiverStatus>(receiverUrl(receiverName.value ?? ''), 'PATCH', patch);
  if (achieved.name === receiverName.value) acceptStatus(achieved);
  return achieved;
}

type CommandPath = '/reset-totals' | '/learn-mask' | '/hold' | '/recordings' | '/import-channels';

export function command<Answer>(path: CommandPath, body?: object): Promise<Answer> {
  return request(receiverUrl(receiverName.value ?? '', path), 'POST', body);
}
