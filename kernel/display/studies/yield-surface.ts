import { TENSOR_COMPONENTS } from '../../array/symmetric.ts';
import type { ChartLayout, Panel, Series } from '../chart/chart.ts';
import { withUnit } from '../chart/columns.ts';

export type Section = readonly (typeof TENSOR_COMPONENTS)[number][];

interface Surface {
  name: string;
  referenceStress: number;
  equivalentStress(stress: number[]): number;
}

export interface YieldDrawing {
  /** Simulated stresses, in the order 11 22 33 23 13 12. */
  points: number[][];
  fits: Surface[];
  /** The surfaces of single microstructures. */
  members: Surface[];
  stressUnit: string;
  /** The half-width of the axes, which keeps them still while points come in. */
  reach?: number;
}

const SEGMENTS = 180;
/** A point lies in a section if its other components are below this share of it. */
const FLATNESS = 0.01;

function sectionPanel(
  { points, fits, members, stressUnit, reach }: YieldDrawing,
  section: Section,
): Panel {
  const [across, up] = section.map((name) => TENSOR_COMPONENTS.indexOf(name));
  const outline = (surface: Surface): Pick<Series, 'x' | 'y'> => {
    const [x, y]: number[][] = [[], []];
    for (let k = 0; k <= SEGMENTS; k++) {
      const stress = [0, 0, 0, 0, 0, 0];
      [stress[across], stress[up]] = [Math.cos, Math.sin].map((of) =>
        of((2 * Math.PI * k) / SEGMENTS),
      );
      const radius = surface.referenceStress / surface.equivalentStress(stress);
      x.push(radius * stress[across]);
      y.push(radius * stress[up]);
    }
    return { x, y };
  };
  const inPlane = points.flatMap((stress) => {
    // Pressure does not matter, so it may be chosen to bring a point into the plane.
    const idle = [0, 1, 2].find((i) => i !== across && i !== up)!;
    const moved = stress.map((value, i) => (i < 3 ? value - stress[idle] : value));
    const rest = moved.filter((_, i) => i !== across && i !== up);
    return Math.hypot(...rest) < FLATNESS * Math.hypot(...moved)
      ? [moved, moved.map((value) => -value)]
      : [];
  });
  const series: Series[] = [
    ...members.map((member): Series => ({
      ...outline(member),
      name: 'each microstructure',
      color: 7,
      variant: 2,
    })),
    ...fits.map((fit, k): Series => ({ ...outline(fit), name: fit.name, color: k, variant: k })),
    {
      name: 'simulated',
      x: inPlane.map((s) => s[across]),
      y: inPlane.map((s) => s[up]),
      style: 'dots',
      color: 'ink',
    },
  ];
  const range: [number, number] | undefined = reach ? [-reach, reach] : undefined;
  const [x, y] = section.map((name) => ({ label: withUnit(`Stress ${name}`, stressUnit), range }));
  return { x, y, axes: reach ? 'free' : 'equal', series };
}

/** Sections of a yield surface, in each of which all other components of the stress are zero. */
export function yieldLayout(drawing: YieldDrawing, sections: readonly Section[]): ChartLayout {
  return {
    arrangement: 'row',
    panels: sections.map((section) => sectionPanel(drawing, section)),
    height: sections.length > 2 ? 300 : 380,
  };
}
