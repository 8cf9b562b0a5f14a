import { afterAll, describe } from 'vitest';
import { FIREFOX } from './browser.ts';
import { liveWalks } from './walks/live.ts';
import { closeShared } from './walks/visit.ts';

afterAll(closeShared);

describe('in Firefox', { timeout: 300_000 }, () => liveWalks(FIREFOX));
