// Where each layout keeps the parts of a material's description.
import { list, string } from '../../base/options.ts';
import type { Section } from '../section.ts';
import { openToml } from './toml.ts';

export interface MaterialTables {
  /** Holds the name and the temperature. */
  head: Section;
  properties: Section;
  state: Section;
  grain: Section;
  model: Section;
}

function tablesOf(head: Section, model: Section): MaterialTables {
  return {
    head,
    model,
    properties: head.required(['Matl_Props', 'Properties']),
    state: head.section('State_Vars'),
    grain: head.section('Grain'),
  };
}

/** The materials of `[[Materials]]`, of the files that `materials` lists, or the one of 0.7. */
export function materialTables(top: Section): MaterialTables[] {
  const heads = top.or('materials', list(string), []).flatMap((name) => {
    const included = openToml(top.locate(name), top.reading);
    return included.has('Materials') ? included.sections('Materials') : included;
  });
  if (heads.length === 0) heads.push(...top.sections('Materials'));
  if (heads.length > 0) return heads.map((head) => tablesOf(head, head.required('Model')));
  if (!top.has('Properties')) {
    top.fail(
      'Properties',
      'is missing, as is [[Materials]]. Is this an ExaConstit options file? One of them must give the material.',
    );
  }
  return [tablesOf(top.required('Properties'), top.required('Model'))];
}
