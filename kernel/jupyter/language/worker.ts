import { parentPort, workerData } from 'node:worker_threads';
import { complete } from './complete.ts';
import { inspect } from './inspect.ts';
import { Project } from './project.ts';
import { typeWarnings } from './warnings.ts';

const project = new Project(workerData);

const service = {
  /** Loads the declarations of the language, of Node and of the library ahead of need. */
  warmUp: (): void =>
    void typeWarnings(project, 'start', project.draft('console.log([1].length);')),
  addCell(name: string, source: string): string {
    const draft = project.draft(source);
    try {
      return typeWarnings(project, name, draft);
    } finally {
      project.keep(draft);
    }
  },
  forgetCells: (): void => project.forgetCells(),
  complete: (code: string, cursor: number) => complete(project, code, cursor),
  inspect: (code: string, cursor: number, withSource: boolean) =>
    inspect(project, code, cursor, withSource),
};

export type Service = typeof service;

parentPort!.on(
  'message',
  ({ id, method, args }: { id: number; method: keyof Service; args: [] }) => {
    let result: unknown;
    try {
      result = (service[method] as () => unknown)(...args);
    } catch (error) {
      console.error('The language service failed:', error);
    }
    parentPort!.postMessage({ id, result });
  },
);
