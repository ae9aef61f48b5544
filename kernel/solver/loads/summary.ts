// How loads and stages show themselves.
import { inspect } from 'node:util';
import { formatCount, formatNumber } from '../../base/format.ts';
import { isList } from '../../base/options.ts';
import { Summarized, type Summary } from '../../base/summary.ts';
import type { Stage } from './stage.ts';

const MOST_STAGES_LISTED = 8;

function rowsOf({
  loads,
  duration,
  endTime,
  steps = {},
  until = {},
  temperature,
  untilForce,
}: Stage): Summary['rows'] {
  const rows: Summary['rows'] = [];
  if (typeof loads === 'function') rows.push(['Loads', 'made for the mesh']);
  else for (const load of loads) rows.push(['Load', load.inWords()]);
  const lengths = isList(steps) ? (Array.from(steps) as number[]) : undefined;
  const count = lengths?.length ?? steps;
  const time = formatNumber(lengths?.reduce((a, b) => a + b, 0) ?? duration ?? endTime ?? 0);
  const span = `${endTime === undefined ? 'over a time of' : 'up to time'} ${time}`;
  rows.push(['Steps', `${typeof count === 'number' ? formatCount(count) : 'automatic'}, ${span}`]);
  const [target, value] = Object.entries(until).find(([, each]) => each !== undefined) ?? [];
  if (target)
    rows.push([
      'Ends early',
      `at a ${untilForce ? 'force' : `stress ${target}`} of ${formatNumber(value!)}`,
    ]);
  if (typeof temperature === 'number')
    rows.push(['Temperature', `to ${formatNumber(temperature)} K`]);
  else if (temperature) {
    const { values } = temperature;
    rows.push([
      'Temperature',
      `from ${formatNumber(values[0])} to ${formatNumber(values[values.length - 1])} K`,
    ]);
  }
  return rows;
}

class LoadingSummary extends Summarized {
  constructor(
    private readonly title: string,
    private readonly loading: Stage | Stage[],
  ) {
    super();
  }

  protected summary(): Summary {
    const { title, loading } = this;
    if (!Array.isArray(loading)) return { title, rows: rowsOf(loading) };
    const rows: Summary['rows'] = loading.slice(0, MOST_STAGES_LISTED).map((stage, i) => [
      `stage ${i + 1}`,
      rowsOf(stage)
        .map(([label, text]) => (label === 'Load' ? text : `${label.toLowerCase()} ${text}`))
        .join('; '),
    ]);
    const more = loading.length - rows.length;
    if (more > 0) rows.push(['…', `${formatCount(more)} more`]);
    return { title, rows };
  }
}

/** Gives a loading a summary. It stays plain data, which users may spread and studies can pack. */
export function titled<Given extends Stage | Stage[]>(title: string, loading: Given): Given {
  const summary = new LoadingSummary(title, loading) as unknown as Record<symbol, () => unknown>;
  for (const key of [inspect.custom, Symbol.for('Jupyter.display')]) {
    Object.defineProperty(loading, key, { value: () => summary[key]() });
  }
  return loading;
}
