// What a function sees from outside, and where it was written. JavaScript tells neither, so V8's
// inspector is asked. To look among the globals instead would silently take the wrong variable where a
// function is made inside another.
import { createRequire } from 'node:module';
import type * as Inspector from 'node:inspector';
import type { FunctionSource } from './graph.ts';

const HANDOVER = Symbol.for('grainbook.closure');
const SLOT = `globalThis[Symbol.for('${HANDOVER.description}')]`;
const globals = globalThis as Record<string | symbol, unknown>;

type Remote = Inspector.Runtime.RemoteObject;
type Properties = Inspector.Runtime.GetPropertiesReturnType;

export class ClosureReader {
  private readonly session: Inspector.Session;
  /** The files of the scripts that are running, by their ids. */
  private readonly files = new Map<string, string>();

  constructor() {
    const inspector: typeof Inspector = createRequire(import.meta.url)('node:inspector');
    this.session = new inspector.Session();
    this.session.connect();
    // The debugger would list all scripts, but it throws away the solver's optimised code.
    this.session.on('Runtime.consoleAPICalled', ({ params }) => {
      for (const { scriptId, url } of params.stackTrace?.callFrames ?? [])
        if (url) this.files.set(scriptId, url);
    });
    this.ask('Runtime.enable');
    inspector.console.debug('Reading a slip law');
  }

  close(): void {
    delete globals[HANDOVER];
    this.session.disconnect();
  }

  /** The value that a name has for a function, in a list that is empty if it has none. */
  lookUp(owner: object, name: string): [unknown] | [] {
    const scopes = this.internal(owner, '[[Scopes]]');
    for (const { value: scope } of scopes ? this.propertiesOf(scopes).result : []) {
      if (!scope?.objectId || scope.description === 'Global') continue;
      const found = this.propertiesOf(scope).result.find((property) => property.name === name);
      if (!found) continue;
      const { objectId, value, unserializableValue } = found.value ?? {};
      this.ask('Runtime.callFunctionOn', {
        objectId: scope.objectId,
        functionDeclaration: `(value) => { ${SLOT} = value; }`,
        arguments: [{ objectId, value, unserializableValue }],
      });
      return [globals[HANDOVER]];
    }
    return name in globals ? [globals[name]] : [];
  }

  /** Where the parameters of a function open. It is known for the cells and files that are running. */
  locate(owner: object): FunctionSource['start'] {
    const { scriptId, lineNumber, columnNumber } =
      this.internal(owner, '[[FunctionLocation]]')?.value ?? {};
    const file = this.files.get(scriptId);
    return file ? { file, line: lineNumber, column: columnNumber } : undefined;
  }

  /** Within one thread the answer comes before `post` returns. */
  private ask<T>(method: string, parameters: object = {}): T {
    let answer: [Error | null, unknown] = [null, undefined];
    this.session.post(method, parameters, (error, result) => (answer = [error, result]));
    if (answer[0]) throw answer[0];
    return answer[1] as T;
  }

  private propertiesOf({ objectId }: Remote): Properties {
    return this.ask('Runtime.getProperties', { objectId, ownProperties: true });
  }

  private internal(owner: object, name: string): Remote | undefined {
    globals[HANDOVER] = owner;
    const { result } = this.ask<{ result: Remote }>('Runtime.evaluate', { expression: SLOT });
    return this.propertiesOf(result).internalProperties?.find((each) => each.name === name)?.value;
  }
}
