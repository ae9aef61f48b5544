// Every format that a mesh is read from. A reader is loaded only when a file needs it.
import { existsSync } from 'node:fs';
import { InputError } from '../../base/errors.ts';
import { scanFormatOf } from '../grains/ebsd/formats.ts';
import { slicesAt } from '../grains/ebsd/slices.ts';
import type { GrainMapFormat } from '../grains/grain-map.ts';
import { noticeUnused, type GrainMapOptions } from '../grains/options.ts';
import { isFolder, isResultInput } from '../results/kinds.ts';
import { extensionOf, quoted, readBytes } from '../text.ts';
import { asciiCompatible } from '../text/decode.ts';
import type { FormatOptions, MeshFile } from './mesh-file.ts';

/** Options of `readMesh` and `readMicrostructure`. Each applies to the formats that it names. */
export interface ReadMeshOptions extends FormatOptions, GrainMapOptions {}

interface Source {
  file: string;
  bytes: Buffer;
  options: ReadMeshOptions;
}

interface Format {
  /** What the start of such a file holds. */
  mark: RegExp;
  isMap?: boolean;
  /** The options of a mesh format, besides `materialFile`. */
  takes?: string[];
  read(source: Source): Promise<MeshFile>;
}

const SNIFFED_BYTES = 2 ** 16;

const SEGMENTATION = ['grainTolerance', 'minGrainSize'];
const EBSD = [...SEGMENTATION, 'eulerAxes', 'partial', 'layers'];
const MAP_OPTIONS: Record<GrainMapFormat | 'stack', string[]> = {
  exaca: ['orientations'],
  exacaVtk: ['orientations'],
  damask: ['materialFile'],
  dream3d: SEGMENTATION,
  tesr: [...SEGMENTATION, 'layers'],
  ang: [...EBSD, 'minConfidence'],
  ctf: EBSD,
  crc: EBSD,
  hdf5: [...EBSD, 'minConfidence', 'scan', 'processed'],
  stack: [
    ...SEGMENTATION,
    'eulerAxes',
    'minConfidence',
    'scan',
    'processed',
    'partial',
    'sliceSpacing',
  ],
};

async function readGrains(
  format: GrainMapFormat | readonly string[],
  file: string,
  options: ReadMeshOptions,
): Promise<MeshFile> {
  const { readGrainMap } = await import('../grains/grain-map.ts');
  noticeUnused(file, options, [
    'unassigned',
    ...MAP_OPTIONS[typeof format === 'string' ? format : 'stack'],
  ]);
  const own = Object.entries(options).filter(([key]) => key !== 'grains' && key !== 'periodic');
  const { grainPhases, phases, ...found } = await readGrainMap(
    format,
    file,
    Object.fromEntries(own),
  );
  return { ...found, phases: grainPhases && [...grainPhases], phaseDetails: phases };
}

/** The undeformed mesh of a run or a collection, with the fields of its last saved step. */
async function readResults(file: string): Promise<MeshFile> {
  const run = await (await import('../results/open-run.ts')).openRun(file);
  const stored = run.savedSteps.length > 0 ? [...run.collection().fieldNames, 'vonMises'] : [];
  const names = stored.length > 0 ? run.fieldNames().filter((name) => stored.includes(name)) : [];
  return { mesh: run.mesh, fields: new Map(names.map((name) => [name, () => run.field(name)])) };
}

const readAbaqus = async ({ bytes, file }: Source): Promise<MeshFile> =>
  (await import('./abaqus/read-mesh.ts')).readAbaqusMesh(bytes, file);

/** In DAMASK's meshes, physical group g is entry g of the material file, counted from 1. */
async function withMaterials(found: MeshFile, file: string): Promise<MeshFile> {
  const { readMaterials } = await import('../grains/damask.ts');
  const { orientations, grainPhases, phases } = await readMaterials(file, found.mesh.grains);
  return {
    ...found,
    orientations,
    elementOrientations: undefined,
    phases: [...grainPhases!],
    phaseDetails: phases,
  };
}

const grainMap = (mark: RegExp, format: GrainMapFormat): Format => ({
  mark,
  isMap: true,
  read: ({ file, options }) => readGrains(format, file, options),
});

const refused = (mark: RegExp, cause: string): Format => ({
  mark,
  read: ({ file }) => Promise.reject(new InputError(cause, { file })),
});

/** Formats that need not have a mark, or whose files are too large to read for one. */
const BY_EXTENSION = new Map<string, GrainMapFormat>([
  ['.csv', 'exaca'],
  ['.dream3d', 'dream3d'],
]);

/** The first whose mark is found is taken, whatever the file is called. */
const FORMATS: Format[] = [
  {
    mark: /^\s*MFEM (?!FiniteElementSpace)/,
    read: async ({ bytes, file }) =>
      (await import('./mfem/read-mesh.ts')).readMfemMesh(bytes, file),
  },
  {
    mark: /^\s*(?:parallel|mesh|solution|quadrature|v?fem[23]d\w*_data\w*|raw_scalar_2d)\s+(?:MFEM|\d|patches)/,
    read: async ({ bytes, file }) => (await import('./mfem/glvis.ts')).readGlvisStream(bytes, file),
  },
  {
    mark: /^\s*\$(?:MeshFormat|Comments)/,
    takes: ['periodic'],
    read: async ({ bytes, file, options }) =>
      (await import('./gmsh/read-mesh.ts')).readGmshMesh(bytes, file, options),
  },
  grainMap(
    /^\s*# vtk[^]{0,400}STRUCTURED_POINTS[^]{0,400}POINT_DATA\s+\d+\s+SCALARS\s+grain_?id\s/i,
    'exacaVtk',
  ),
  {
    mark: /^\s*# vtk DataFile/i,
    takes: ['grains'],
    async read({ bytes, file, options }) {
      const { readLegacyGrid } = await import('./vtk/read-legacy.ts');
      return (await import('./vtk/read-mesh.ts')).vtkMesh(
        [readLegacyGrid(bytes, file)],
        file,
        options,
      );
    },
  },
  grainMap(/<VTKFile\s[^>]{0,400}type\s*=\s*["']ImageData/, 'damask'),
  {
    mark: /<VTKFile\s/,
    takes: ['grains'],
    async read({ bytes, file, options }) {
      const { readVtuGrids } = await import('./vtk/read-xml.ts');
      return (await import('./vtk/read-mesh.ts')).vtkMesh(
        await readVtuGrids(file, bytes),
        file,
        options,
      );
    },
  },
  {
    // eslint-disable-next-line no-control-regex
    mark: /^CDF[\x01\x02\x05]/,
    read: async ({ bytes, file }) =>
      (await import('./exodus/read-mesh.ts')).readClassicExodus(bytes, file),
  },
  {
    mark: /^\x89HDF/,
    read: async ({ file }) => (await import('./exodus/read-mesh.ts')).readHdf5Exodus(file),
  },
  grainMap(/^\s*Channel Text File/i, 'ctf'),
  grainMap(/^#[ \t]*MaterialName/m, 'ang'),
  grainMap(/^\s*Coordinates are in CA units/i, 'exaca'),
  grainMap(/^\s*\*\*\*tesr/, 'tesr'),
  {
    mark: /^\s*\*\*\*tess/,
    read: async ({ bytes, file }) =>
      (await import('../grains/neper/tess.ts')).readTess(bytes, file),
  },
  { mark: /^[ \t]*\*(?:heading|node|part|include|element)\b/im, read: readAbaqus },
  refused(
    /^\s*(?:MFEM )?FiniteElementSpace/,
    'this is an MFEM field, not a mesh. Read it with readField.',
  ),
  refused(/^\s*\$NOD\b/, "gmsh's format 1 is not supported. Save as version 2.2 or 4.1."),
  refused(
    /^\s*MeshVersionFormatted/,
    "Medit's .mesh format is not supported. gmsh can save it as .msh.",
  ),
  refused(
    /^\s*(?:NETGEN|(?:curved_)?areamesh2|linemesh|TrueGrid)/,
    'Netgen and TrueGrid meshes are not supported.',
  ),
  refused(/^\s*\(\d+ /, "Fluent's .msh format is not supported."),
];

/** `file` may also be the slices of a stack: as a list, a folder, or a name with * in it. */
export async function readMeshFile(
  file: string | readonly string[],
  options: ReadMeshOptions = {},
): Promise<MeshFile> {
  if (typeof file !== 'string') return readGrains(file, `The stack from ${file[0]}`, options);
  const grainFormat =
    slicesAt(file) ??
    BY_EXTENSION.get(extensionOf(file)) ??
    (isFolder(file) || !existsSync(file) ? undefined : await scanFormatOf(file));
  if (grainFormat) return readGrains(grainFormat, file, options);
  if (isResultInput(file)) {
    noticeUnused(file, options, []);
    return readResults(file);
  }
  const bytes = asciiCompatible(readBytes(file));
  const start = bytes.toString('latin1', 0, SNIFFED_BYTES);
  if (start.trim() === '') throw new InputError('the file is empty.', { file });
  const format =
    FORMATS.find(({ mark }) => mark.test(start)) ??
    (extensionOf(file) === '.inp' ? FORMATS.find(({ read }) => read === readAbaqus) : undefined);
  if (format?.isMap) return format.read({ file, bytes, options });
  if (format) {
    const found = await format.read({ file, bytes, options });
    noticeUnused(file, options, ['materialFile', ...(format.takes ?? [])]);
    return options.materialFile ? withMaterials(found, options.materialFile) : found;
  }
  throw new InputError(
    `it begins with ${quoted(start.trimStart().split(/[\r\n]/, 1)[0])}, which is no known mesh format. Those are MFEM, GLVis, gmsh, ` +
      'Neper, VTK, Abaqus, Exodus, DAMASK (.vti), DREAM.3D (.dream3d), ExaCA (.csv) and EBSD (.ang, .ctf, .cpr, HDF5).',
    { file },
  );
}
