import { type Reference, REFERENCE_FORMAT, REFERENCE_VERSION, referenceSchema } from '../../../core/model/reference.ts';
import { problemAt } from '../problems.ts';
import type { ListFile } from './list-file.ts';

const REMEDY = 'Make it again with "sdrmon calibrate".';

/** It is JSON, as no table is. */
export function isReferenceFile({ text }: ListFile): boolean {
  return text.trimStart().startsWith('{');
}

export function parseReference({ name, text }: ListFile): Reference {
  let fields: Partial<Record<keyof Reference, unknown>>;
  try {
    fields = JSON.parse(text) as typeof fields;
  } catch {
    throw problemAt(name, `this is damaged or cut short. ${REMEDY}`);
  }
  if (fields.format !== REFERENCE_FORMAT)
    throw problemAt(name, 'this is neither a CSV table nor a file from "sdrmon calibrate". Check the path.');
  if (typeof fields.version === 'number' && fields.version > REFERENCE_VERSION)
    throw problemAt(name, `its format has version ${fields.version}, of a later sdrmon. Upgrade, or calibrate again.`);
  const { data, error } = referenceSchema.safeParse(fields);
  if (error) throw problemAt(name, `${error.issues[0].path.join('.')} is missing or damaged. ${REMEDY}`);
  return data;
}
