// One thread's instances of the loaded programs. It is CommonJS and loads nothing else, so that a
// worker starts sooner.

interface SharedMemory {
  readonly buffer: SharedArrayBuffer;
  grow(pages: number): number;
}

/** A compiled module, and where its constants and its routines go. */
interface Placement {
  module: object;
  constants: number;
  firstRoutine: number;
  endRoutine: number;
}

interface Linker {
  link(placement: Placement): void;
  call(routine: number, job: number, first: number): number;
}

declare const WebAssembly: {
  Instance: new (module: object, imports: object) => object;
  Table: new (limits: { element: 'anyfunc'; initial: number }) => {
    length: number;
    grow(entries: number): number;
    get(index: number): (...args: number[]) => number;
  };
};

/** `catchUp` is called by a worker's hot code when programs may have been loaded. */
function linker(memory: SharedMemory, catchUp = (): void => {}): Linker {
  const routines = new WebAssembly.Table({ element: 'anyfunc', initial: 0 });
  return {
    link: ({ module, constants, firstRoutine, endRoutine }) => {
      routines.grow(endRoutine - routines.length);
      new WebAssembly.Instance(module, {
        env: { memory, routines, catchUp, constants, firstRoutine },
      });
    },
    call: (routine, job, first) => routines.get(routine)(job, first, 0, 0),
  };
}

export = linker;
