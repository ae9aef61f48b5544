// MFEM's ADIOS2 collection, of one rank: the mesh once, with corners of its own for each element,
// and every field as its values at those corners.
import { renameSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../../../base/errors.ts';
import { notice } from '../../../base/notice.ts';
import { escapeMarkup } from '../../../base/summary.ts';
import type { Field } from '../../../fem/field.ts';
import type { Mesh } from '../../../mesh/mesh.ts';
import type { DataCollection } from '../../../results/collection/collection.ts';
import { makeFolder, StorageError, writing } from '../../../results/folder/files.ts';
import { annexOf } from '../../meshes/annex.ts';
import { asLagrange, resized, valuesOf } from '../../meshes/element-values.ts';
import { Sampling } from '../../meshes/sampling.ts';
import { vtkCell } from '../../meshes/vtk/cell-types.ts';
import { exaconstitName } from '../exaconstit/field-names.ts';
import { namedFields, timeOf, type Export } from '../exported.ts';
import { ANNEX, GRAIN_FIELD, LAYOUT_VARIABLES, ORIGIN, spaceAttribute } from './layout.ts';
import type { Attributes, Variable } from './library.ts';
import { Adios2Session } from './session.ts';

/** ExaConstit's scripts count on these being absent from the initial state, where they are zero. */
const AFTER_START = ['displacement', 'stress', 'vonMises', 'hydrostatic'];

function meshVariables(mesh: Mesh, corners: Sampling): [string, Variable][] {
  const { elementCount, spaceDimension, attributes } = mesh;
  const { type, layout } = vtkCell(mesh.shape(0), 1);
  const places = corners.placesOf(layout.shape, layout.lattice);
  const { length } = places;
  const connectivity = new BigUint64Array(elementCount * (length + 1)).map((_, at) => {
    const [element, place] = [Math.floor(at / (length + 1)), at % (length + 1)];
    return BigInt(place === 0 ? length : element * length + places[place - 1]);
  });
  const points = corners.pointCount;
  const vertices = resized(corners.coordinates, 3, spaceDimension);
  const grains = new Float64Array(points).map((_, at) => attributes[Math.floor(at / length)]);
  const variables: [string, Variable][] = [
    ['NumOfElements', { values: Uint32Array.of(elementCount), count: 'local' }],
    ['NumOfVertices', { values: Uint32Array.of(points), count: 'local' }],
    ['types', { values: Uint32Array.of(type), count: 'global' }],
    ['connectivity', { values: connectivity, count: [elementCount, length + 1] }],
    ['vertices', { values: vertices, count: [points, spaceDimension] }],
    ['attribute', { values: Int32Array.from(attributes), count: [elementCount] }],
    [GRAIN_FIELD, { values: grains, count: [points] }],
  ];
  const annex = new TextEncoder().encode(annexOf({ mesh }, false));
  if (annex.length > 0) variables.push([ANNEX, { values: annex, count: [annex.length] }]);
  return variables;
}

/** What ParaView's VTX reader goes by. */
function vtkSchema(fieldNames: string[]): string {
  const arrays = (names: string[]): string =>
    names.map((name) => `<DataArray Name="${escapeMarkup(name)}"/>`).join('\n');
  return `<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="0.2" byte_order="LittleEndian">
<UnstructuredGrid><Piece NumberOfPoints="NumOfVertices" NumberOfCells="NumOfElements">
<Points>${arrays(['vertices'])}</Points>
<CellData>${arrays(['attribute'])}</CellData>
<Cells>${arrays(['connectivity', 'types'])}</Cells>
<PointData>${arrays(fieldNames)}
<DataArray Name="TIME">TIME</DataArray></PointData>
</Piece></UnstructuredGrid></VTKFile>`;
}

/** A run's fields get ExaConstit's names. Other collections keep their own. */
function fieldsToWrite(collection: DataCollection): [string, Field][] {
  const fields = namedFields(collection).filter(([name]) => name !== 'attribute');
  if (!collection.has('volume')) return fields;
  const isLeftOut = (name: string, { values }: Field): boolean =>
    collection.cycle === 0 && AFTER_START.includes(name) && !values.some(Boolean);
  return fields
    .filter(([name, field]) => !isLeftOut(name, field))
    .map(([name, field]) => [exaconstitName(name), field]);
}

/** Turns one collection after another into the variables and attributes of a step. */
class StepMaker {
  /** The components of each field so far, which ADIOS2 does not let change. */
  readonly fields = new Map<string, number>();
  highestOrder = 1;
  #corners?: Sampling;

  constructor(private readonly file: string) {}

  #fail(cause: string): never {
    throw new InputError(`${cause} A .pvd file has no such limit.`, { file: this.file });
  }

  stepOf(collection: DataCollection): [Map<string, Variable>, Attributes] {
    const { mesh, cycle } = collection;
    const variables = new Map<string, Variable>([
      ['TIME', { values: Float64Array.of(timeOf(collection)), count: 'global' }],
      ['CYCLE', { values: Int32Array.of(cycle), count: 'global' }],
    ]);
    const attributes: Attributes = {};
    if (!this.#corners) {
      if (mesh.shapes.some((shape) => shape !== mesh.shapes[0]))
        this.#fail("MFEM's ADIOS2 layout holds elements of one shape, and this mesh has several.");
      this.#corners = new Sampling(mesh, 1, false);
      for (const [name, variable] of meshVariables(mesh, this.#corners))
        variables.set(name, variable);
      attributes.dimension = mesh.dimension;
    }
    const { pointCount } = this.#corners;
    for (const [name, given] of fieldsToWrite(collection)) {
      const field = asLagrange(given);
      const { components, order, space } = field;
      if (LAYOUT_VARIABLES.includes(name))
        this.#fail(`a field cannot be called '${name}' in MFEM's ADIOS2 layout.`);
      if (!this.fields.has(name)) {
        const family = space.kind === 'continuous' ? 'H1' : 'L2';
        attributes[spaceAttribute(name)] = `${family}_${mesh.dimension}D_P${order}`;
        this.fields.set(name, components);
      }
      if (this.fields.get(name) !== components)
        this.#fail(`the field '${name}' changes its number of components at step ${cycle}.`);
      this.highestOrder = Math.max(this.highestOrder, order, mesh.order);
      const count = components === 1 ? [pointCount] : [pointCount, components];
      variables.set(name, { values: this.#corners.sample(valuesOf(field)), count });
    }
    return [variables, attributes];
  }
}

/** Writes the folder `base.bp`, which takes the place of an earlier one only when it is whole. */
export async function writeAdios2(
  { base, collections, origin }: Export,
  count: number,
): Promise<void> {
  const file = `${base}.bp`;
  const partial = `${file}.partial`;
  const session = await Adios2Session.start(
    (cause) => new StorageError(`${file} cannot be written: ${cause}.`),
  );
  const maker = new StepMaker(file);
  try {
    makeFolder(dirname(file));
    makeFolder(partial);
    await session.call(0, 'open', partial, 'write');
    let written = 0;
    for (const collection of collections) {
      const [variables, attributes] = maker.stepOf(collection);
      if (++written === 1) {
        Object.assign(attributes, {
          format: 'MFEM ADIOS2 BP v0.2',
          'format/version': '0.2',
          'format/mfem_mesh': 'MFEM mesh v1.0',
          [ORIGIN]: origin,
        });
      }
      // An attribute cannot change, and only now are all fields known.
      if (written === count) attributes['vtk.xml'] = vtkSchema([...maker.fields.keys()]);
      await session.call(Infinity, 'writeStep', variables, attributes);
    }
    await session.call(Infinity, 'close');
    writing(file, () => {
      rmSync(file, { recursive: true, force: true });
      renameSync(partial, file);
    });
  } finally {
    await session.end();
    rmSync(partial, { recursive: true, force: true });
  }
  if (maker.highestOrder > 1) {
    notice(
      `${file} has the values at the elements' corners alone, as MFEM's layout does, though the ` +
        `order is ${maker.highestOrder}. A .pvd or .mfem_root collection keeps them all.`,
    );
  }
}
