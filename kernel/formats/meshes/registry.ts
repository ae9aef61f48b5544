// Every format that a mesh is read from. A reader is loaded only when a file needs it.
import { extname } from 'node:path';
import { InputError } from '../../base/errors.ts';
import type { GrainMapFormat } from '../grains/grain-map.ts';
import type { GrainMapOptions } from '../grains/options.ts';
import { isResultInput } from '../results/kinds.ts';
import { quoted, readBytes } from '../text.ts';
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
  read(source: Source): Promise<MeshFile>;
}

const SNIFFED_BYTES = 2 ** 16;

async function readGrains(
  format: GrainMapFormat,
  file: string,
  options: ReadMeshOptions,
): Promise<MeshFile> {
  const { readGrainMap } = await import('../grains/grain-map.ts');
  const own = Object.entries(options).filter(([key]) => key !== 'grains' && key !== 'periodic');
  const { mesh, orientations, grainPhases, phases } = await readGrainMap(
    format,
    file,
    Object.fromEntries(own),
  );
  return { mesh, orientations, phases: grainPhases && [...grainPhases], phaseDetails: phases };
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

const grainMap = (mark: RegExp, format: GrainMapFormat): Format => ({
  mark,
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
  ['.ang', 'ang'],
  ['.ctf', 'ctf'],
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
    read: async ({ bytes, file, options }) =>
      (await import('./gmsh/read-mesh.ts')).readGmshMesh(bytes, file, options),
  },
  grainMap(
    /^\s*# vtk[^]{0,400}STRUCTURED_POINTS[^]{0,400}POINT_DATA\s+\d+\s+SCALARS\s+grain_?id\s/i,
    'exacaVtk',
  ),
  {
    mark: /^\s*# vtk DataFile/i,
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
  refused(
    /^\s*\*\*\*tes[sr]/,
    "this is a Neper tessellation. Mesh it with 'neper -M', and read the .msh file.",
  ),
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

/** The ending of a file's name in lower case, before any `.gz`. */
export const extensionOf = (file: string): string =>
  extname(file.toLowerCase().replace(/\.gz$/, ''));

export async function readMeshFile(file: string, options: ReadMeshOptions = {}): Promise<MeshFile> {
  const grainFormat = BY_EXTENSION.get(extensionOf(file));
  if (grainFormat) return readGrains(grainFormat, file, options);
  if (isResultInput(file)) return readResults(file);
  const bytes = asciiCompatible(readBytes(file));
  const start = bytes.toString('latin1', 0, SNIFFED_BYTES);
  if (start.trim() === '') throw new InputError('the file is empty.', { file });
  const read =
    FORMATS.find(({ mark }) => mark.test(start))?.read ??
    (extensionOf(file) === '.inp' && readAbaqus);
  if (read) return read({ file, bytes, options });
  throw new InputError(
    `it begins with ${quoted(start.trimStart().split(/[\r\n]/, 1)[0])}, which is no known mesh format. Those are MFEM, GLVis, gmsh, ` +
      'Neper, VTK, Abaqus, Exodus, DAMASK (.vti), DREAM.3D (.dream3d), ExaCA (.csv) and EBSD (.ang, .ctf).',
    { file },
  );
}
