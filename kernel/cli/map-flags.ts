// The options of readMicrostructure, as flags of the commands that read a mesh or a map.
import type { Command } from 'commander';
import { parseNumber } from '../formats/text.ts';

/** What is no number stays text, for the option's own check to refuse. */
const number = (text: string): number | string =>
  Number.isNaN(parseNumber(text)) ? text : parseNumber(text);

export const withMapFlags = (command: Command): Command =>
  command
    .option(
      '--euler-axes <x,y>',
      "EBSD: the map directions of the Euler angles' axes, such as -y,-x",
      (text) => text.match(/-?\w+/g),
    )
    .option('--grain-tolerance <degrees>', 'EBSD: the largest step within a grain', number)
    .option('--min-grain-size <points>', 'EBSD: smaller grains count as unassigned', number)
    .option('--min-confidence <index>', 'EDAX: less certain points count as unassigned', number)
    .option('--layers <n>', 'the layers of cells that a flat map is extruded to', number)
    .option('--slice-spacing <distance>', 'the distance between the slices of a stack', number)
    .option('--partial', 'EBSD: read a map that ends before its header says')
    .option('--processed', 'H5OINA: read the cleaned map')
    .option('--scan <name>', 'which of several scans in an HDF5 file')
    .option('--unassigned <what>', 'fill or remove the cells that belong to no grain')
    .option('--orientations <file>', "ExaCA's list of orientations")
    .option('--material-file <file>', "DAMASK's material.yaml")
    .option('--grains <array>', 'VTK: the cell array that holds the grains');
