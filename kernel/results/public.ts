export {
  DataCollection,
  type AllocateOptions,
  type CollectionState,
} from './collection/collection.ts';
export type { BufferView, DataGroup } from './collection/tree.ts';
export type { LatticeStrainOptions } from './fibre.ts';
export type { RunPhase, RunStatus } from './record.ts';
export type { RecordingOptions } from './recording-options.ts';
export { Run } from './run.ts';
export type { RunFieldOptions } from './saved-step.ts';
