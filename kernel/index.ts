// The public API. Every name here is a promise to users, and a global in notebooks.
export { GrainbookError, InputError } from './base/errors.ts';
