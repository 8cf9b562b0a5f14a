import { type AnalysisSettings, analysisSettingsSchema } from '../../core/model/analysis-settings.ts';
import { type DetectionSettings, detectionSettingsSchema } from '../../core/model/detection-settings.ts';
import { type RadioSettings, radioSettingsSchema } from '../../core/model/radio-settings.ts';
import type { ReceiverSettings } from '../../core/model/receiver.ts';

export interface PipelineSettings {
  analysis: AnalysisSettings;
  detection: DetectionSettings;
}

function pick<T extends object>(settings: T, shape: object): T {
  return Object.fromEntries(
    Object.entries(settings).filter(([key, value]) => key in shape && value !== undefined),
  ) as T;
}

export function splitSettings(
  settings: ReceiverSettings & DetectionSettings,
): PipelineSettings & { radio: RadioSettings } {
  return {
    radio: pick(settings, radioSettingsSchema.shape),
    analysis: pick(settings, analysisSettingsSchema.shape),
    detection: pick(settings, { ...detectionSettingsSchema.shape, reference: true }),
  };
}
