import { formatCount } from '../../base/format.ts';
import type { Field } from '../../fem/field.ts';
import type { Plane } from '../../fem/tessellation/cut.ts';
import { type Placement, type Sheet, nodalValues } from '../../fem/tessellation/sheet.ts';
import { automaticSubdivision } from '../../fem/tessellation/subdivision.ts';
import { runName } from '../chart/chart.ts';
import { withUnit } from '../chart/columns.ts';
import type { ColorScale, Scene, ViewSettings } from '../payload.ts';
import { extremes, typeset } from '../shared/ticks.ts';
import type { Content } from '../tables.ts';
import { arrowGlyphs } from './arrows.ts';
import { boxAxes } from './axes.ts';
import {
  type Coloring,
  coloringOf,
  isOrientation,
  scalarOf,
  scaleFor,
  valuesAtCenter,
  valuesAtNodes,
} from './coloring.ts';
import { quantityOf } from './components.ts';
import { type Box, type Part, boxAround, capParts, select, surfaceParts } from './geometry.ts';
import { scaleLegend } from './legends.ts';
import { Memo } from './memo.ts';
import { type CheckedOptions, reachAlong, settleCut } from './options.ts';
import { homeCamera, settle } from './settings.ts';
import { NO_FIELD, type Subject } from './subject.ts';
import { pack } from './surfaces.ts';

const HEIGHT = 460;
/** Edges are drawn by default up to this many faces: on a bare mesh, and over a field. */
const MOST_WITH_EDGES = { bare: 20_000, field: 2_500 };

const json = JSON.stringify;

/** Makes the scene for a set of options, and redoes only the work that they change. */
export class SceneBuilder {
  private readonly memo = new Memo();
  private readonly stepRanges = new Map<string, number[]>();
  private options!: CheckedOptions;
  private settings!: ViewSettings;
  private notes: string[] = [];

  constructor(private readonly subject: Subject) {}

  build(options: CheckedOptions): Content<Scene> {
    const { subject, memo } = this;
    const { mesh, run } = subject;
    const { settings, choices } = settle(subject, options);
    Object.assign(this, { options, settings, notes: [] });
    const field = this.field('shown', settings.field, settings.step);
    const isPart = !!options.domain;
    const coloring = memo.keep(
      'coloring',
      [field, settings.component, options.lattice, isPart],
      () => coloringOf(subject, field, settings, { lattice: options.lattice, isPart }),
    );
    const { parts, box, plane, factor, order, count } = this.geometry(field, choices);
    const isBare = !coloring.scalar && !(field && isOrientation(field));
    settings.edges =
      options.edges ??
      (isBare
        ? count <= MOST_WITH_EDGES.bare
        : count <= MOST_WITH_EDGES.field && !choices.hasGrains);

    const flat = mesh.spaceDimension < 3;
    const { extent } = box;
    const planeEquation: Scene['plane'] = plane && [...plane.normal, -plane.offset];
    const arrows = this.arrows(parts, { extent, flat, plane: planeEquation });
    const packed = [...parts, ...arrows].map((part) =>
      pack(part, mesh, coloring, settings.grainBoundaries),
    );
    const colorScale = this.colorScale(
      field,
      coloring,
      packed.flatMap(({ values }) => (values ? [values] : [])),
    );
    const { height = HEIGHT, title } = options;
    const { quantity } = coloring;
    const warnings = [
      factor < order &&
        `Not fully resolved: order ${order} is drawn with subdivision ${factor}. The key o refines.`,
      !field && settings.field !== NO_FIELD && `This step has no ${settings.field}.`,
      count === 0 && 'Nothing is left to show.',
    ];
    const spec: Scene = {
      ...{ flat, extent, height, colorScale, quantity, settings, choices },
      margin: settings.axes ? [84, 56] : [30, 30],
      surfaces: packed.map(({ surface }) => surface),
      plane: planeEquation,
      axes: settings.axes
        ? boxAxes(box.origin, extent, settings.camera, height)
        : { lines: [], labels: [] },
      legend: colorScale
        ? scaleLegend(colorScale, withUnit(quantity.name, quantity.unit), height)
        : coloring.legend,
      caption: [title, this.stepNote(), ...this.notes].filter(Boolean).join('  ·  '),
      warning: warnings.filter(Boolean).join(' '),
      home: homeCamera(subject),
      subdivision: factor,
      run: run && runName(run),
    };
    return { spec, tables: packed.flatMap(({ tables }) => tables) };
  }

  /** The same object for as long as the same field is asked for in this `slot`. */
  private field(slot: string, name: string, step: number): Field | undefined {
    const { subject, options } = this;
    const inputs = [
      name,
      step,
      subject.run?.savedSteps[0],
      options.displacement,
      options.orientations,
    ];
    return this.memo.keep(slot, inputs, () => subject.field(name, step));
  }

  private stepNote(): string {
    const { run } = this.subject;
    const { step } = this.settings;
    return run?.savedSteps.length
      ? `step ${step}, time ${typeset(run.times[run.steps.indexOf(step)])}`
      : '';
  }

  private geometry(
    field: Field | undefined,
    { canDeform, steps }: Scene['choices'],
  ): { parts: Part[]; box: Box; plane?: Plane; factor: number; order: number; count: number } {
    const { memo, settings, options } = this;
    const { mesh, run } = this.subject;
    const scale = canDeform ? settings.deformation : 0;
    if (canDeform && scale !== 1)
      this.notes.push(scale === 0 ? 'undeformed' : `deformation × ${typeset(scale)}`);
    const moved =
      scale === 0 ? undefined : this.field('displacement', 'displacement', settings.step);
    // One box for all steps keeps the camera still while they play.
    const last = scale === 0 ? undefined : this.field('last', 'displacement', steps.at(-1)!);
    const box = memo.keep('box', [last, scale], () =>
      boxAround(mesh, run ? [undefined, last] : [last], scale),
    );
    const placement = memo.keep('placement', [moved, scale, box], (): Placement => {
      return { mesh, scale, origin: box.origin, displacement: moved && nodalValues(moved) };
    });

    const shown = this.shownElements(field);
    const whole = (): ReturnType<typeof select> => memo.keep('whole', [], () => select(mesh));
    const isPart = !!shown || !!options.domain;
    const selection = isPart
      ? memo.keep('part', [shown, options.domain], () => select(mesh, shown, options.domain))
      : whole();
    const shapeOrder = Math.max(mesh.order, moved?.order ?? 1);
    const order = Math.max(shapeOrder, field?.order ?? 0);
    const { count } = selection;
    const factor =
      settings.subdivision === 'auto' ? automaticSubdivision(count, order) : settings.subdivision;
    const body = memo.keep('body', [placement, selection, factor], () =>
      surfaceParts('body', placement, selection, factor, box),
    );
    const ghost = memo.keep('ghost', [placement, isPart], () => {
      const detail = isPart && shapeOrder > 1 ? automaticSubdivision(whole().count, shapeOrder) : 1;
      return isPart ? surfaceParts('ghost', placement, whole(), detail, box) : [];
    });

    const cut = (settings.cut = settleCut(options.cut, settings.camera, box));
    // The nudge keeps the plane out of the faces between elements, and inside the body at its ends.
    const along = cut ? Math.max(2e-5, 2 * cut.position - 4e-5) - 1 : 0;
    const plane = cut
      ? { normal: cut.normal, offset: along * reachAlong(box.extent, cut.normal) }
      : undefined;
    const isSolid = mesh.dimension === 3 && (options.domain?.kind ?? 'elements') === 'elements';
    const caps = memo.keep('caps', [placement, json(plane), isSolid, shown, factor, order], () =>
      plane && isSolid ? capParts(placement, plane, { factor, order, shown }) : [],
    );
    return { parts: [...body, ...caps, ...ghost], box, plane, factor, order, count };
  }

  /** 1 for each element that is in the domain, within the threshold and in the fibre. */
  private shownElements(field: Field | undefined): Uint8Array | undefined {
    const { mesh, run } = this.subject;
    const { domain, lattice } = this.options;
    const { fibre, step, component } = this.settings;
    const threshold = !!field && !isOrientation(field) && this.settings.threshold;
    const inputs = [
      domain,
      lattice,
      json([threshold, fibre]),
      threshold && field,
      threshold && component,
      fibre && step,
    ];
    const shown = this.memo.keep('shown elements', inputs, () => {
      const lists = [
        domain?.kind === 'elements' && domain.members,
        fibre && run!.diffracting({ ...fibre, lattice, step }),
      ].filter((list) => list !== false);
      if (lists.length === 0 && !threshold) return undefined;
      const votes = new Uint8Array(mesh.elementCount);
      for (const list of lists) for (const element of list) votes[element]++;
      const pick = threshold && scalarOf(field, component).pick;
      return votes.map((count, element) => {
        if (count < lists.length || !threshold || pick === false) return +(count === lists.length);
        const values = valuesAtCenter(field, element);
        const value = typeof pick === 'number' ? values[pick] : pick(values);
        return +(value >= (threshold[0] ?? -Infinity) && value <= (threshold[1] ?? Infinity));
      });
    });
    if (fibre) {
      const direction = fibre.direction.map((x) => typeset(x, 2)).join(', ');
      this.notes.push(`{${fibre.hkl}} within ${fibre.tolerance}° of (${direction})`);
    }
    if (threshold) {
      const [from, to] = threshold.map((end) => end !== null && typeset(end));
      this.notes.push(
        ['values', from && `from ${from}`, to && `up to ${to}`].filter(Boolean).join(' '),
      );
    }
    if (shown) {
      const count = shown.reduce((sum, one) => sum + one, 0);
      this.notes.push(`${formatCount(count)} of ${formatCount(mesh.elementCount)} elements`);
    }
    return shown;
  }

  private arrows(parts: Part[], space: Pick<Scene, 'extent' | 'flat' | 'plane'>): Part[] {
    const { arrows: name, step } = this.settings;
    const field = name && this.field('arrow field', name, step);
    if (!field) return [];
    const sheets = parts.filter(({ role }) => role !== 'ghost').map(({ sheet }) => sheet as Sheet);
    const { part, longest } = this.memo.keep(
      'arrows',
      [field, json(space), sheets.length, ...sheets],
      () => {
        const sheet = arrowGlyphs(field, sheets, space);
        return {
          part: { role: 'glyph', sheet, colors: sheet.colors } as Part,
          longest: sheet.longest,
        };
      },
    );
    const { name: label, unit } = quantityOf(field, '');
    this.notes.push(`arrows: ${label}, longest ${typeset(longest, 3)} ${unit}`.trim());
    return part.sheet.elements.length > 0 ? [part] : [];
  }

  private colorScale(
    field: Field | undefined,
    { scalar }: Coloring,
    drawn: Float32Array[],
  ): ColorScale | undefined {
    if (!scalar) return undefined;
    const { subject, settings, memo } = this;
    const { component, log, range } = settings;
    const ends = (lists: ArrayLike<number>[]): number[] => extremes(lists, log ? 0 : -Infinity);
    const here = memo.keep('ends', [scalar, log, drawn.length, ...drawn], () =>
      ends([valuesAtNodes(field!, component), ...drawn]),
    );
    const others = (range === 'run' ? subject.steps : []).map((step) => {
      const key = json([settings.field, component, log, step]);
      if (!this.stepRanges.has(key)) {
        const then = subject.field(settings.field, step);
        this.stepRanges.set(key, then ? ends([valuesAtNodes(then, component)]) : []);
      }
      return this.stepRanges.get(key)!;
    });
    return scaleFor(settings, range === 'run' ? others : [here]);
  }
}
