import { satisfying } from '../../base/options.ts';
import type { Section } from '../section.ts';

/** Which ExaConstit an options file was written for. */
export interface Dialect {
  /** Whether it is in the layout of 0.9 and later, which has other defaults and output files. */
  isNewer: boolean;
  /** Whether it may predate 0.6, when the component code −1 meant xyz. */
  mayBeOld: boolean;
}

const NEWER_KEYS = ['Materials', 'materials', 'PostProcessing', 'post_processing', 'basename'];

const version = satisfying<string | number>('a version such as "0.7.0"', (value) =>
  ['string', 'number'].includes(typeof value),
);

export function readDialect(top: Section): Dialect {
  const stated = String(top.or('Version', version, ''));
  const [major = 0, minor = 0] = stated.match(/\d+/g)?.map(Number) ?? [];
  const isAtLeast = (wanted: number): boolean => major > 0 || minor >= wanted;
  const hasNewerConditions = top.section('BCs').has(['velocity_bcs', 'velocity_gradient_bcs']);
  const isNewer = isAtLeast(9) || top.has(NEWER_KEYS) || hasNewerConditions;
  return { isNewer, mayBeOld: !isNewer && !isAtLeast(6) };
}
