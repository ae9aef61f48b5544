// A material with mech_type = "exacmech".
import { integer, list, number, optional, positive } from '../../base/options.ts';
import type { Material } from '../../materials/material.ts';
import { readNumberRows } from '../text.ts';
import { crystalOf, propertyNames, type Model } from './crystal-properties.ts';
import type { MaterialTables } from './material-tables.ts';
import { readValues } from './numbers.ts';
import type { Section } from '../section.ts';

const SHORTCUTS: Record<string, Model> = {
  evptn_FCC_A: { lattice: 'fcc', slip: 'PowerVoce' },
  evptn_FCC_AH: { lattice: 'fcc', slip: 'PowerVoceNL' },
  evptn_FCC_B: { lattice: 'fcc', slip: 'MTSDD' },
  evptn_FCC_C: { lattice: 'fcc', slip: 'Orowan' },
  evptn_BCC_A: { lattice: 'bcc', slip: 'PowerVoce' },
  evptn_BCC_AH: { lattice: 'bcc', slip: 'PowerVoceNL' },
  evptn_BCC_B: { lattice: 'bcc', slip: 'MTSDD' },
  evptn_BCC_C: { lattice: 'bcc', slip: 'Orowan' },
  evptn_BCC_C_24: { lattice: 'bcc', slip: 'Orowan', variant: { has112: true } },
  evptn_BCC_D: { lattice: 'bcc', slip: 'Orowan', variant: { hasMatrix: true } },
  evptn_BCC_D_24: { lattice: 'bcc', slip: 'Orowan', variant: { hasMatrix: true, has112: true } },
  evptn_BCC_E: { lattice: 'bcc', slip: 'Orowan', variant: { hasMatrix: true, isNonSchmid: true } },
  evptn_HCP_A: { lattice: 'hcp', slip: 'MTSDD' },
};

/** The share by which a stated temperature may differ from that of the properties unremarked. */
const TEMPERATURE_SLACK = 0.02;

function readModel(table: Section): Model {
  table.skip('xtal_type', 'slip_type');
  if (table.or('shortcut', (value) => value !== '', false)) {
    if (/^\s*evptn_BCC_MD\s*$/i.test(String(table.values.shortcut))) {
      table.fail(
        'shortcut',
        'is evptn_BCC_MD, which is not supported: its pencil glide turns the slip planes with the stress, and a crystal here has fixed systems.',
      );
    }
    return table.choice('shortcut', SHORTCUTS);
  }
  const lattice = table.choice('xtal_type', { fcc: 'fcc', bcc: 'bcc', hcp: 'hcp' });
  const slip = table.choice('slip_type', {
    PowerVoce: 'PowerVoce',
    PowerVoceNL: 'PowerVoceNL',
    MTSDD: 'MTSDD',
    MTS: 'MTSDD',
  });
  if (lattice === 'hcp' && slip !== 'MTSDD') {
    table.fail('slip_type', `cannot be ${slip}: for hcp, ExaCMech has only MTSDD.`);
  }
  return { lattice, slip };
}

function noteTemperature(head: Section, { slip }: Model, values: Float64Array): void {
  const stated = head.get('temperature', optional(positive));
  const actual = -values.at(-1)! / values[1];
  if (!stated || !(Math.abs(stated - actual) > TEMPERATURE_SLACK * stated)) return;
  const cause =
    slip === 'MTSDD' || slip === 'Orowan'
      ? `the crystal starts at ${actual.toFixed(1)} K, which is −u₀/c_v, from its last and second properties`
      : 'the Voce law does not depend on temperature';
  head.note('temperature', `is ${stated} K, but has no effect, as in ExaConstit: ${cause}.`);
}

function noteState(state: Section): void {
  state.skip('num_vars', 'num_state_vars');
  const key = ['values', 'floc'];
  if (!state.has(key)) return;
  const values = state.has('values')
    ? state.get('values', list(number()))
    : readNumberRows(state.inputFile('floc')).values;
  if (values.some((value) => value !== 0)) {
    state.note(key, 'holds values that are not zero. As in ExaConstit, a crystal ignores them.');
  }
}

export function readCrystal(tables: MaterialTables, name?: string): Material {
  const { head, properties, state } = tables;
  const model = readModel(tables.model.required('ExaCMech'));
  const needed = propertyNames(model).length;
  const takes = `${model.slip} for ${model.lattice} takes ${needed}`;
  const stated = properties.or('num_props', integer(), needed);
  if (stated !== needed) properties.fail('num_props', `is ${stated}, but ${takes} properties.`);
  const numbers = readValues(properties, 'num_props', 'props.txt');
  const found = numbers.values.length;
  if (found !== needed)
    properties.fail(['values', 'floc'], `gives ${found} properties, but ${takes}.`);
  const material = crystalOf(model, numbers, name);
  noteTemperature(head, model, numbers.values);
  noteState(state);
  return material;
}
