// The whole contract between the kernel and the browser. The kernel decides what a figure holds and
// describes it as small JSON; its numbers travel beside that as Arrow IPC in binary comm buffers.
// A change that an older extension could not read raises the version in jupyter/extension.ts.

/**
 * A figure's output holds this type, a PNG and a text. It never holds the standard widget type,
 * for which a front end without the live model shows an error instead of the picture. Saved
 * notebooks have it, so its version changes only with `FigureOutput`.
 */
export const FIGURE_MIME_TYPE = 'application/vnd.grainbook.figure.v1+json';

/** plotly's own type, which other front ends know too. */
export const PLOTLY_MIME_TYPE = 'application/vnd.plotly.v1+json';

/** The data stored under FIGURE_MIME_TYPE. */
export interface FigureOutput {
  model_id: string;
  /** Width of the picture in CSS pixels. */
  width: number;
}

/** Names one Arrow table of a figure. Changed content gets a new key, so a table is sent once. */
export type TableKey = string;

/**
 * Kernel to browser. Frames are custom messages rather than widget state, because tools that
 * execute notebooks copy all widget state into the file.
 */
export interface Frame<Spec> {
  spec: Spec;
  /** Every table that `spec` names. */
  tables: TableKey[];
  /** The tables in this message's buffers, in order. The others were sent before. */
  attached: TableKey[];
  /** Set on the answer to a `change`; `error` says why it was refused. */
  answer?: { error?: string };
}

export type FileFormat = 'svg' | 'pdf' | 'png';

/** Kernel to browser: the file that was asked for is in the message's buffer. */
export interface SavedFile {
  file: FileFormat;
}

/** Browser to kernel: send everything; alter settings; make a file; or no view of it is left. */
export type Request =
  | { type: 'resend' }
  | { type: 'change'; settings: Partial<ViewSettings> }
  | { type: 'save'; format: FileFormat; width: number; focus: ChartFocus }
  | { type: 'release' };

export type Vector = [x: number, y: number, z: number];

/** Maps values to colours. */
export interface ColorScale {
  /** Equally wide bands from `min` to `max`, as 0xRRGGBB. */
  colors: number[];
  min: number;
  max: number;
  log: boolean;
}

// Charts

export interface ChartAxis {
  label: string;
  range: [number, number];
  log?: boolean;
  /** Ticks lie at round multiples of this, such as 30 for angles. Default: 1. */
  tickUnit?: number;
  /** Its numbers and its label are left to the panel that shares it. */
  isBare?: boolean;
}

export type SeriesStyle = 'line' | 'points' | 'linePoints' | 'dots' | 'bars' | 'guide';

export interface ChartSeries {
  /** Float64 columns x and y (NaN is a gap), and perhaps xError, yError and step. */
  table: TableKey;
  name: string;
  style: SeriesStyle;
  /** A CSS colour; `currentColor` is the theme's text colour. */
  color: string;
  /** Of its line, in pixels. */
  width: number;
  /** Lengths of dashes and spaces in pixels; empty for a solid line. */
  dashes: number[];
  marker: 'circle' | 'square' | 'diamond' | 'triangle-up' | 'triangle-down';
  /** Across, in pixels. */
  markerSize: number;
  isFilled: boolean;
  /** Series with the same text here share one entry of the legend: that of the one `inLegend`. */
  legend: string;
  inLegend: boolean;
  /** Names the run that the step column counts in, as `Scene.run` does. */
  run?: string;
}

/** Values on a regular grid, drawn under a panel's series. */
export interface ChartGrid {
  /** A Float64 column `value`, x fastest; NaN is left blank. */
  table: TableKey;
  columns: number;
  rows: number;
  /** Coordinates of the first and last column, and of the first and last row. */
  x: [number, number];
  y: [number, number];
  /** Float64 columns x and y: a polygon, outside which the grid is hidden. */
  clip?: TableKey;
}

export interface ChartPanel {
  title: string;
  x: ChartAxis;
  y: ChartAxis;
  series: ChartSeries[];
  /** Share of the chart, relative to the other panels. */
  weight: number;
  /** `equal` draws x and y to one scale; `none` does so too, and hides the axes. */
  axes: 'free' | 'equal' | 'none';
  labels: { x: number; y: number; text: string; anchor?: 'start' | 'middle' | 'end' }[];
  grid?: ChartGrid;
}

export type Corner = 'topLeft' | 'topRight' | 'bottomLeft' | 'bottomRight';

/**
 * All texts are labels as in shared/label.ts. Lengths are pixels beside text of 12 pixels, and grow
 * with `font.scale`.
 */
export interface ChartSpec {
  title: string;
  /** The panels fill rows of this many. */
  columns: number;
  /** The axis that all panels have in common. */
  shared?: 'x' | 'y';
  panels: ChartPanel[];
  height: number;
  legend: 'auto' | 'right' | 'above' | 'below' | Corner | false;
  gridLines: boolean;
  /** `breadth` is the width of its text relative to Arial's. */
  font: { family: string; breadth: number; scale: number };
  /** The colours of all grids. */
  colorBar?: ColorScale & { label: string };
  /** Lines of text under the chart. */
  note: string;
  progress?: { fraction: number; text: string };
}

/** What the user has zoomed to, by panel, and the entries of the legend that are switched off. */
export interface ChartFocus {
  ranges: Record<number, { x?: [number, number]; y?: [number, number] }>;
  hidden: string[];
}

// Field views

/** An orthographic camera with z up. */
export interface Camera {
  /** Degrees from the x axis towards the y axis. */
  azimuth: number;
  /** Degrees above the x-y plane. */
  elevation: number;
  /** 1 fits the whole body. */
  zoom: number;
  /** Shift to the right and up, in heights of the view. */
  pan: [number, number];
}

/** All that the controls of a view can change. */
export interface ViewSettings {
  field: string;
  component: string;
  step: number;
  resolved: boolean;
  smooth: boolean;
  /** Of a tensor's components; '' where there is no choice. */
  frame: string;
  colorMap: string;
  range: 'step' | 'run' | [number | null, number | null];
  log: boolean;
  deformation: number;
  subdivision: number | 'auto';
  edges: boolean;
  grainBoundaries: boolean;
  axes: boolean;
  scaleBar: boolean;
  lit: boolean;
  contours: number;
  /** How many, or their values. */
  isosurfaces: number | number[];
  arrows: string | false;
  cut: { normal: Vector; position: number } | false;
  threshold: [number | null, number | null] | false;
  fibre: { hkl: string; direction: Vector; tolerance: number; phase?: number | string } | false;
  camera: Camera;
}

/** Patches that all have the same number of vertices and the same triangles. */
export interface Surface {
  /** An Int32 column `corner`: three vertices of the patch for each of its triangles. */
  triangles: TableKey;
  /** A Float32 column `local`: three reference coordinates for the vertices of one patch, or of all. */
  local: TableKey;
  /** A Float32 column `position`: x, y and z of each vertex, patch after patch. */
  positions: TableKey;
  /** The same before the body was deformed, if it was. */
  undeformed?: TableKey;
  /** A Float32 column `value`, a row for each vertex. */
  values?: TableKey;
  /**
   * A row for each patch, all Int32: element, grain, color (0xRRGGBB, or −1 to colour by value),
   * and bold, whose bit i draws side i as a heavy line.
   */
  patches: TableKey;
  /**
   * Side i of an element lies where sides[i] · (local, 1) = 0; inside, that product is positive.
   */
  sides: [number, number, number, number][];
  /** A `body` ends at the cutting plane and a `cap` lies in it. A `ghost` is see-through. */
  role: 'body' | 'cap' | 'ghost' | 'glyph';
  isLit: boolean;
}

/** A text, or the end of a line, at a point of the scene moved by `offset` pixels (right, down). */
export interface Anchor {
  position: Vector;
  offset: [number, number];
}

export interface Scene {
  /** The body lies in the x-y plane: it cannot be turned. */
  flat: boolean;
  /** Half the size of the box that the camera fits. All positions are relative to its centre. */
  extent: Vector;
  /** Where that centre is in the mesh. */
  origin: Vector;
  /** Empty if it is not known. */
  lengthUnit: string;
  /** Pixels to keep free beside that box, and above and below it. */
  margin: [number, number];
  height: number;
  surfaces: Surface[];
  colorScale?: ColorScale;
  /** Bodies are hidden where plane · (position, 1) > 0. */
  plane?: [number, number, number, number];
  axes: { lines: [Anchor, Anchor][]; labels: (Anchor & { text: string })[] };
  /** The colour bar or key, as an SVG element whose text is in `currentColor`. */
  legend?: { svg: string; width: number; height: number };
  /** A label as in shared/label.ts. */
  caption: string;
  warning: string;
  /** What the values are, for the probe. */
  quantity: { name: string; unit: string };
  settings: ViewSettings;
  /** The camera that a reset returns to. */
  home: Camera;
  /** The subdivision factor in use. */
  subdivision: number;
  choices: {
    fields: string[];
    components: string[];
    arrows: string[];
    colorMaps: string[];
    steps: number[];
    canResolve: boolean;
    canSmooth: boolean;
    canSeeInside: boolean;
    canDeform: boolean;
    canCut: boolean;
    canDiffract: boolean;
    hasGrains: boolean;
  };
  /** Names the run that is shown, so that a chart of the same run can move the view. */
  run?: string;
}

/** Line half-widths in pixels, opacities, and light in the camera's frame (right, up, out). */
export const LOOK = {
  edge: { halfWidth: 0.45, opacity: 0.38 },
  bold: { halfWidth: 0.7, opacity: 0.85 },
  contour: { halfWidth: 0.5, opacity: 0.6 },
  ghost: { opacity: 0.06, lineOpacity: 0.85, color: 0x8a94a0 },
  /** The edges of elements narrower than this many pixels fade, or they would hide the field. */
  fadeBelow: 10,
  lineColor: 0x14171c,
  warningColor: '#d55e00',
  missingColor: 0xb4b4b4,
  light: [-0.2, 0.62, 0.76] as Vector,
  ambient: 0.68,
  diffuse: 0.39,
};
