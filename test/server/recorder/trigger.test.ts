import { expect, test } from 'vitest';
import { isWorthRecording } from '../../../server/recorder/trigger.ts';

test.each([
  [['over-mask'], [], true],
  [['likely-image'], [], false],
  [['over-mask', 'by-product'], ['over-mask'], false],
  [['by-product'], ['by-product'], true],
])('an event tagged %j, with the tags %j asked for, is recorded: %s', (tags, asked, expected) => {
  expect(isWorthRecording({ snrDb: 30, tags }, { enabled: true, minSnrDb: 10, ranges: [], tags: asked })).toBe(
    expected,
  );
});
