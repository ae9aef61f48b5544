// The [Visualizations] and [PostProcessing] tables: all that a run is to write.
import { join, parse } from 'node:path';
import { boolean, integer, string } from '../../base/options.ts';
import type { Material } from '../../materials/material.ts';
import type { RecordingOptions } from '../../results/recording-options.ts';
import { readAverageOutputs, type Tree } from './average-outputs.ts';
import { readLightUp } from './light-up.ts';
import { outputPath, plainNumber, safeName, type OutputFile } from './output-file.ts';
import { QUANTITIES } from './quantities.ts';
import type { Section } from '../section.ts';
import { openToml } from './toml.ts';

const FIELD_FORMATS = ['visit', 'paraview', 'conduit', 'adios2'] as const;

export interface DeckOutputs {
  files: OutputFile[];
  /** Absent if no format of fields is switched on. `base` is relative to the output folder. */
  fields?: { base: string; formats: Record<(typeof FIELD_FORMATS)[number], boolean> };
  /** What the run must keep for these outputs. */
  recording: Pick<RecordingOptions, 'saveEvery' | 'measure' | 'latticeStrains'>;
}

function postProcessingTable(top: Section): Section {
  if (!top.has('post_processing')) return top.section('PostProcessing');
  const included = openToml(top.inputFile('post_processing'), top.reading);
  return included.has('PostProcessing') ? included.section('PostProcessing') : included;
}

function noteWhatIsNotWritten(top: Section, post: Section, visualizations: Section): void {
  const averages = post.section('volume_averages');
  const instead = 'is not written. With --out, the run gives it in a notebook.';
  for (const key of ['statistics', 'histograms'])
    if (averages.has(key)) averages.note(key, instead);
  const surfaces = post.section('surface_quantities');
  surfaces.skip('boundary_ids', 'moments', 'output_frequency', 'fname');
  if (surfaces.or('enabled', boolean, false)) {
    post.note(
      'surface_quantities',
      "is not written. simulate's option reactions gives the forces.",
    );
  }
  if (post.has('user_functions')) {
    post.note('user_functions', "is not run. simulate's option measure takes such functions.");
  }
  if (post.choice('output_format', { text: false, hdf5: true }, 'text')) {
    post.note('output_format', 'is hdf5, but the averages are written as text.');
  }
  const locations = { zone: false, element: false, quadrature: true, qpt: true };
  if (visualizations.choice('field_location', locations, 'zone')) {
    visualizations.note('field_location', 'is ignored: fields are written as element means.');
  }
  post.skip('projections');
  const restart = top.section('Restart');
  restart.skip('interval', 'write_final', 'keep_last', 'directory', 'read_cycle', 'read_directory');
  for (const key of ['write', 'read']) {
    if (!restart.or(key, boolean, false)) continue;
    restart.note(key, 'is ignored. --out keeps checkpoints, and --resume goes on from the last.');
  }
}

function stepFile(table: Section): OutputFile {
  return {
    path: outputPath(table, 'auto_dt_file', 'auto_dt_out.txt'),
    header: '',
    row: ({ timeStep }) => plainNumber(timeStep),
    fail: (text) => table.fail('auto_dt_file', text),
  };
}

export interface OutputContext {
  file: string;
  materials: Material[];
  /** The name of each material, in the newer layout. */
  regions?: string[];
  isAutomatic: boolean;
}

export function readOutputs(top: Section, context: OutputContext): DeckOutputs {
  const { materials, regions } = context;
  const visualizations = top.section('Visualizations');
  visualizations.skip('floc', 'additional_avgs', ...QUANTITIES.flatMap(({ nameKey }) => nameKey));
  const post = postProcessingTable(top);
  const averages = post.has('volume_averages') ? post.section('volume_averages') : visualizations;
  averages.skip('enabled', 'output_frequency');

  const name = safeName(top.or('basename', string, parse(context.file).name)).replace(/^\.+$/, '_');
  const hasOlderAverages = averages.has(['avg_stress_fname', 'additional_avgs']);
  const folderKey = averages === visualizations && hasOlderAverages ? 'floc' : 'output_directory';
  const tree: Tree | undefined = regions && {
    folder: join(outputPath(averages, folderKey, 'results'), name),
    regions,
  };
  const { files, measure } = readAverageOutputs(averages, materials, tree);
  const lightUps = [visualizations, ...post.sections('light_up')].map((table) =>
    readLightUp(table, materials, tree?.folder),
  );
  files.push(...lightUps.flatMap((lightUp) => lightUp.files));
  if (context.isAutomatic) files.push(stepFile(top.section('Time').section('Auto')));
  noteWhatIsNotWritten(top, post, visualizations);

  const saveEvery = visualizations.or(['steps', 'output_frequency'], integer({ min: 1 }), 1);
  const recording = {
    saveEvery,
    measure,
    latticeStrains: lightUps.flatMap(({ fibres }) => fibres),
  };
  const switches = FIELD_FORMATS.map((key) => [key, visualizations.or(key, boolean, false)]);
  if (!switches.some(([, isOn]) => isOn)) return { files, recording };
  const base = tree
    ? join(tree.folder, 'visualizations', name)
    : outputPath(visualizations, 'floc', 'results/exaconstit');
  return { files, recording, fields: { base, formats: Object.fromEntries(switches) } };
}
