import { PHONE } from './browser.ts';
import { allWalks } from './walks/all.ts';

allWalks('at 390 px, with touch', PHONE);
