// Sound arguments for every public function that takes options.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as library from '../../kernel/index.ts';
import { YieldSurface } from '../../kernel/studies/yield/result.ts';
import { fixture } from '../support/reference.ts';

/** `owners` has an object of each class. `samples` has a value of each type, as signatures spell it. */
export async function sampleArguments() {
  const { Domain, Field, Mesh, Orientations, Space, WeakForm } = library;
  const mesh = Mesh.box({ cells: [1, 1, 1] });
  const domain = Domain.ofElements(mesh);
  const field = Field.ofElements(mesh, [1]);
  const orientations = Orientations.random(1);
  const material = library.preset('copper');
  const loading = library.uniaxial({ rate: 1e-3, strain: 1e-3, steps: 3 });
  const run = await library.simulate({ mesh, material, orientations, loading });
  const curve = library.stressStrain(run);
  const strains = await library.readLatticeStrains(fixture('samples', 'neutron.csv'));
  const grains = await library.readGrains(fixture('samples', 'grains.out'));
  const own = await library.simulate({
    ...library.laguerrePolycrystal(grains, { cells: [3, 3, 3] }),
    material,
    loading,
  });
  const comparison = library.compareGrains(
    own,
    { mesh: own.mesh, orientations: grains.orientations },
    { steps: [0] },
  );
  const poleFigures = await library.readPoleFigures(fixture('samples', 'sheet.epf'));
  const view = library.view(mesh, { show: false });
  const vector = [0, 0, 1];

  const out = mkdtempSync(join(tmpdir(), 'grainbook test-'));
  const simulation = () => ({ material, orientations, loading });
  const sweep = await library.sweep({ over: { only: [1] }, simulation, out });
  const fit = await library.calibrate({
    parameters: { unused: [0, 1] },
    material: () => material,
    experiments: { data: curve, steps: 3 },
    ...{ orientations, method: 'nsga3', population: 4, generations: 0, out },
  });
  rmSync(out, { recursive: true });

  const byValue: [unknown, ...string[]][] = [
    [run, 'Run', 'Run | StressStrainCurve', 'Aggregate', 'TextureSource', 'Source | Source[]'],
    [run, 'Viewable', 'Run | DataCollection | readonly DataCollection[]'],
    [curve, 'StressStrainCurve'],
    [strains, 'LatticeStrains', 'LatticeStrainData', 'LatticeStrains | LatticeStrains[]'],
    [strains, 'LatticeStrains | readonly LatticeStrains[]'],
    [run.averages, 'TableLike | PlotSeries | PlotSeries[]'],
    [[], 'readonly object[]'],
    [[view], 'readonly (Figure | null | readonly (Figure | null)[])[]'],
    [
      mesh,
      'Mesh',
      'Mesh | { mesh: Mesh; orientations?: Orientations; phases?: ArrayLike<number> }',
    ],
    [Space.discontinuous(mesh, 0), 'Space'],
    [domain, 'Domain<Kind>'],
    [field, 'Field', 'Interpolant<V>', 'string | Field'],
    [{ time: [0, 1], strain: [0, 0.01] }, 'LoadTable | LoadCurve'],
    ['vonMises', 'string', 'string | readonly string[]', 'string | Field | OwnValues', 'unknown'],
    ['zmax', 'Region', 'Surface', "Surface | 'all'"],
    [1, 'number', 'number | ((x: Point, normal: Vector3, t: number) => number)'],
    [[1], 'ArrayLike<number>', 'Store', 'readonly number[]'],
    [vector, 'OrientationRows', 'readonly number[] | Traction'],
    [vector, 'readonly number[] | ((x: Point, t: number) => ArrayLike<number>)'],
    [[vector, vector, vector], 'readonly (readonly number[])[]'],
    [{ z: 1 }, 'ComponentValues'],
    [() => 1, '(x: Point, at: PointOf<Kind>) => V', '(value: V, x: Point) => W'],
    [() => 1, '(x: Point) => PointLike', 'Integrand<Kind>'],
    [fit, 'Calibration<Name, Made>'],
    [sweep, 'Sweep'],
    [material, 'SlipLaw | Material'],
    [
      grains,
      'MeasuredGrains',
      'MeasuredGrains | GrainMap | readonly (MeasuredGrains | GrainMap)[]',
    ],
    [comparison, 'GrainComparison'],
    [poleFigures, 'MeasuredPoleFigures'],
    [
      run,
      'Run | LatticeStrainData',
      'Run | LatticeStrainData | readonly (Run | LatticeStrainData)[]',
    ],
    // Its options are checked before it is read, so none need be computed.
    [Object.create(YieldSurface.prototype), 'YieldSurface'],
  ];
  const owners = {
    DataCollection: run.collection(),
    DisplayHandle: library.display(''),
    Domain: domain,
    Field: field,
    Figure: view,
    GrainComparison: comparison,
    LatticeStrainData: strains,
    MeasuredGrains: grains,
    Mesh: mesh,
    Orientations: orientations,
    Run: run,
    SlipLaw: material.parameters.slip,
    StressStrainCurve: curve,
    View: view,
    WeakForm: WeakForm.on(mesh),
  };
  const samples = byValue.flatMap(([value, ...types]) => types.map((type) => [type, value]));
  return { owners, samples: Object.fromEntries(samples) };
}
