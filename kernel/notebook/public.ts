import './tensile-test.ts';
import './weak-form.ts';

export * from './preview-law.ts';
export * from './simulate.ts';
export * from './studies.ts';
export * from './study-plots.ts';
