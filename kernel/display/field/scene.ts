import { formatCount } from '../../base/format.ts';
import type { Field } from '../../fem/field.ts';
import type { Plane } from '../../fem/tessellation/cut.ts';
import { type Placement, type Sheet, nodalValues } from '../../fem/tessellation/sheet.ts';
import { automaticSubdivision } from '../../fem/tessellation/subdivision.ts';
import type { RunFieldOptions } from '../../results/saved-step.ts';
import { runName } from '../chart/chart.ts';
import { withUnit } from '../chart/columns.ts';
import type { ColorScale, Scene, ViewSettings } from '../payload.ts';
import { CAPTION_JOINT } from '../shared/framing.ts';
import { extremes, typeset } from '../shared/ticks.ts';
import type { Content } from '../tables.ts';
import { arrowGlyphs } from './arrows.ts';
import { boxAxes } from './axes.ts';
import { stepNote, thresholdNote, valuesNote } from './caption.ts';
import { type Coloring, coloringOf, isOrientation, isScalable, scaleFor } from './coloring.ts';
import { valuesAtCenter, valuesAtNodes, variesInside } from './coloring.ts';
import { componentsOf, quantityOf } from './components.ts';
import {
  type Box,
  type Part,
  boxAround,
  capParts,
  isoParts,
  select,
  surfaceParts,
} from './geometry.ts';
import { scaleLegend } from './legends.ts';
import { Memo } from './memo.ts';
import { type CheckedOptions, reachAlong, settleCut } from './options.ts';
import { homeCamera, readingOf, settle } from './settings.ts';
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
    const stored = this.field('stored', settings.field, settings.step);
    const { resolved, smooth, frame } = readingOf(subject, options, settings, stored);
    const field =
      resolved || smooth || frame
        ? this.field('shown', settings.field, settings.step, { resolved, smooth, frame })
        : stored;
    const isPart = !!options.domain;
    const coloring = memo.keep(
      'coloring',
      [field, settings.component, options.lattice, isPart],
      () => coloringOf(subject, field, settings, { lattice: options.lattice, isPart }),
    );
    const { parts, box, plane, factor, order, count, isWhole } = this.geometry(
      field,
      coloring,
      choices,
    );
    const isBare = !coloring.scalar && !(field && isOrientation(field));
    const flat = mesh.spaceDimension < 3;
    // Without light a solid shows its shape by its folds, or if those are ragged by its edges.
    const needsLines = mesh.dimension === 3 && !settings.lit;
    settings.edges =
      options.edges ??
      (isBare
        ? count <= MOST_WITH_EDGES.bare && !subject.isMap
        : (needsLines && !isWhole) || (count <= MOST_WITH_EDGES.field && !choices.hasGrains));

    const { extent, origin } = box;
    const planeEquation: Scene['plane'] = plane && [...plane.normal, -plane.offset];
    const arrows = this.arrows(parts, { extent, flat, plane: planeEquation });
    const finish = { ...settings, outlined: needsLines && isWhole };
    const packed = [...parts, ...arrows].map((part) => pack(part, mesh, coloring, finish));
    const drawn = settings.isosurfaces
      ? []
      : packed.flatMap(({ values }) => (values ? [values] : []));
    const colorScale = this.colorScale(field, coloring, drawn);
    const { height = HEIGHT, lengthUnit = '' } = options;
    const { quantity } = coloring;
    const warnings = [
      factor < order &&
        !settings.isosurfaces &&
        `Not fully resolved: order ${order} is drawn with subdivision ${factor}. The key o refines.`,
      ...this.lacks(field, parts),
      count === 0 && 'Nothing is left to show.',
    ];
    const label = options.label ?? withUnit(quantity.name, quantity.unit);
    const legend = colorScale ? scaleLegend(colorScale, label, height) : coloring.legend;
    const border = Math.max(Math.min(30, height / 12), settings.scaleBar ? 24 : 0);
    const spec: Scene = {
      ...{ flat, extent, origin, lengthUnit, height, colorScale, quantity, settings, choices },
      margin: settings.axes ? [84, settings.scaleBar ? 72 : 56] : [border, border],
      surfaces: packed.map(({ surface }) => surface),
      plane: planeEquation,
      axes: settings.axes
        ? boxAxes(origin, extent, settings.camera, height, lengthUnit)
        : { lines: [], labels: [] },
      legend: options.legend === false ? undefined : legend,
      caption: this.caption(stored),
      warning: warnings.filter(Boolean).join(' '),
      home: homeCamera(subject),
      subdivision: factor,
      run: run && runName(run),
    };
    return { spec, tables: packed.flatMap(({ tables }) => tables) };
  }

  private field(
    slot: string,
    name: string,
    step: number,
    reading?: RunFieldOptions,
  ): Field | undefined {
    const { subject } = this;
    const inputs = [subject.identityOf(name), step, subject.run?.savedSteps[0], json(reading)];
    return this.memo.keep(slot, inputs, () => subject.field(name, step, reading));
  }

  private caption(stored: Field | undefined): string {
    const { subject, settings } = this;
    const { title, caption = true } = this.options;
    const own = (): string[] => [
      stepNote(subject.run, settings.step),
      valuesNote(stored, settings, subject.isOfRun(settings.field, settings.step)),
      ...this.notes,
    ];
    return [title, ...(caption === true ? own() : [caption])].filter(Boolean).join(CAPTION_JOINT);
  }

  /** What was asked for, and cannot be drawn. */
  private lacks(field: Field | undefined, parts: Part[]): (string | false)[] {
    const { subject, options, settings } = this;
    const { field: name, step } = settings;
    if (!field && name !== NO_FIELD) return [`This step has no ${name}.`];
    const levels = options.isosurfaces ? 'isosurfaces' : options.contours && 'contours';
    const isOfMeans =
      field &&
      subject.isOfRun(name, step) &&
      !settings.resolved &&
      field.space.kind === 'discontinuous' &&
      !subject.run!.isUniform;
    const unresolved =
      !!options.resolved &&
      !!isOfMeans &&
      (subject.run!.saved(step).isResolved
        ? `Only means of ${name} can be drawn.`
        : 'This step holds only element means. Simulate with resolved: true to keep more.');
    if (!levels) return [unresolved];
    if (!field || !isScalable(field)) return [unresolved, `Only a field of numbers has ${levels}.`];
    const varies = this.memo.keep('varies', [field], () => variesInside(field));
    const where = settings.smooth ? 'grain' : 'element';
    return [
      unresolved,
      !varies && `There are no ${levels}, since the field is constant in each ${where}.`,
      varies &&
        !!settings.isosurfaces &&
        !parts.some(({ role }) => role === 'body') &&
        'The field does not take these values inside any element.',
    ];
  }

  /** The values of the isosurfaces. A number of them is spaced as contours are. */
  private levels(field: Field, coloring: Coloring): number[] {
    const { isosurfaces } = this.settings;
    if (Array.isArray(isosurfaces)) return isosurfaces;
    const { min, max, log } = this.colorScale(field, coloring, [])!;
    return Array.from({ length: isosurfaces }, (_, i) => {
      const share = (i + 1) / (isosurfaces + 1);
      return log ? min * (max / min) ** share : min + share * (max - min);
    });
  }

  private geometry(
    field: Field | undefined,
    coloring: Coloring,
    { canDeform, canSeeInside, steps }: Scene['choices'],
  ): {
    parts: Part[];
    box: Box;
    plane?: Plane;
    factor: number;
    order: number;
    count: number;
    isWhole: boolean;
  } {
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
    const { scalar } = coloring;
    const levels = scalar && settings.isosurfaces ? this.levels(field!, coloring) : undefined;
    if (levels) this.notes.push(`isosurfaces at ${levels.map((x) => typeset(x, 3)).join(', ')}`);
    const parts = settings.subdivision === 'auto' ? undefined : factor;
    const body = levels
      ? memo.keep('isosurfaces', [placement, scalar, json(levels), parts, shown], () =>
          isoParts(placement, scalar!, levels, { parts, shown }),
        )
      : memo.keep('body', [placement, selection, factor], () =>
          surfaceParts('body', placement, selection, factor, box),
        );
    const hasGhost = isPart || !!levels;
    const ghost = memo.keep('ghost', [placement, hasGhost], () => {
      const detail =
        hasGhost && shapeOrder > 1 ? automaticSubdivision(whole().count, shapeOrder) : 1;
      return hasGhost ? surfaceParts('ghost', placement, whole(), detail, box) : [];
    });

    const cut = (settings.cut = settleCut(options.cut, settings.camera, box));
    // The nudge keeps the plane out of the faces between elements, and inside the body at its ends.
    const along = cut ? Math.max(2e-5, 2 * cut.position - 4e-5) - 1 : 0;
    const plane = cut
      ? { normal: cut.normal, offset: along * reachAlong(box.extent, cut.normal) }
      : undefined;
    const isSolid = canSeeInside && !levels;
    const caps = memo.keep('caps', [placement, json(plane), isSolid, shown, factor, order], () =>
      plane && isSolid ? capParts(placement, plane, { factor, order, shown }) : [],
    );
    return {
      parts: [...body, ...caps, ...ghost],
      box,
      plane,
      factor,
      order,
      count,
      isWhole: !hasGhost,
    };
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
      const pick = threshold && componentsOf(field).get(component)!;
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
    if (threshold) this.notes.push(thresholdNote(threshold));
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
    const { subject, settings, options, memo } = this;
    const { component, log, range } = settings;
    const ends = (lists: ArrayLike<number>[]): number[] => extremes(lists, log ? 0 : -Infinity);
    const atNodes = memo.keep('nodal ends', [scalar, log], () =>
      ends([valuesAtNodes(field!, component)]),
    );
    const here = memo.keep('ends', [atNodes, drawn.length, ...drawn], () =>
      ends([atNodes, ...drawn]),
    );
    const isOverRun = range === 'run' && subject.isOfRun(settings.field, settings.step);
    const { resolved, smooth, frame, contours, isosurfaces } = options;
    const others = (isOverRun ? subject.steps : []).map((step) => {
      const key = json([
        settings.field,
        component,
        log,
        step,
        resolved,
        smooth,
        frame,
        !contours,
        !isosurfaces,
      ]);
      if (!this.stepRanges.has(key)) {
        const stored = subject.field(settings.field, step);
        const reading = readingOf(subject, options, { ...settings, step }, stored);
        const then = subject.field(settings.field, step, reading);
        this.stepRanges.set(key, then ? ends([valuesAtNodes(then, component)]) : []);
      }
      return this.stepRanges.get(key)!;
    });
    return scaleFor(settings, isOverRun ? others : [here]);
  }
}
