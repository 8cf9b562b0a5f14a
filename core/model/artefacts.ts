// Apart from the schemas, so that threads and the dashboard can have it without zod.

/** The tags of what is no signal of its own, but was made by another or by the receiver. */
export const ARTEFACT_TAGS = ['likely-image', 'by-product'] as const;

export function isArtefact({ tags }: { tags: readonly string[] }): boolean {
  return ARTEFACT_TAGS.some((tag) => tags.includes(tag));
}
