import { DESKTOP } from './browser.ts';
import { allWalks } from './walks/all.ts';

allWalks('at 1440 px, with a mouse', DESKTOP);
