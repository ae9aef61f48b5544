export { Comm, type CommMessage } from './comm.ts';
export {
  clearOutput,
  display,
  html,
  latex,
  markdown,
  type ClearOutputOptions,
  type DisplayHandle,
  type DisplayOptions,
  type RichText,
} from './output/display.ts';
export { input, type InputOptions } from './input.ts';
export type { MimeBundle } from './protocol.ts';
export { cellSignal } from './task.ts';
export { hbox, vbox, type WidgetBox } from './widgets/boxes.ts';
export * from './widgets/controls.ts';
export type { Control, ControlOptions } from './widgets/control.ts';
export { interact, type InteractInput, type InteractValues } from './widgets/interact.ts';
export { outputArea, type OutputArea } from './widgets/output-area.ts';
export { Widget, type WidgetKind } from './widgets/widget.ts';
