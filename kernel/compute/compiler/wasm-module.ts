// Wraps routines as a WebAssembly module. All modules of a machine share its memory and one table of
// routines, and are told where in those their own constants and routines go.
import { MOST_PAGES } from '../memory-limit.ts';
import type { Routine } from './ir.ts';
import { CONSTANTS_GLOBAL, CodeWriter, ConstantPool, F64, I32, unsigned } from './wasm-code.ts';

const FIRST_ROUTINE_GLOBAL = 1;

/** What a loader must know before it makes an instance. It is the custom section 'needs'. */
export interface ModuleNeeds {
  routines: string[];
  constantBytes: number;
  frameBytes: number;
}

const sized = (bytes: number[]): number[] => unsigned(bytes.length).concat(bytes);
const name = (text: string): number[] => sized([...Buffer.from(text)]);
const listed = (items: number[][]): number[] => unsigned(items.length).concat(...items);
const section = (id: number, bytes: number[]): number[] => [id].concat(sized(bytes));
const imported = (field: string, ...kind: number[]): number[] => [
  ...name('env'),
  ...name(field),
  ...kind,
];

export function wasmModule(routines: Routine[]): Uint8Array {
  const pool = new ConstantPool();
  const bodies = routines.map((routine) => sized(new CodeWriter(routine, pool).write()));
  // Function 0 is the import.
  const indices = routines.map((_, index) => unsigned(index + 1));
  const needs: ModuleNeeds = {
    routines: routines.map((routine) => routine.name),
    constantBytes: pool.bytes.length,
    frameBytes: Math.max(...routines.map((routine) => routine.frameBytes)),
  };
  const types = [
    [0x60, 4, I32, I32, I32, I32, 1, F64],
    [0x60, 0, 0],
  ];
  const imports = [
    imported('catchUp', 0, 1),
    imported('routines', 1, 0x70, 0, 0),
    imported('memory', 2, 3, 1, ...unsigned(MOST_PAGES)),
    imported('constants', 3, I32, 0),
    imported('firstRoutine', 3, I32, 0),
  ];
  const names = listed(
    routines.map((routine, index) => [...indices[index], ...name(routine.name)]),
  );
  return Uint8Array.from(
    [0, ...Buffer.from('asm'), 1, 0, 0, 0].concat(
      section(1, listed(types)),
      section(2, listed(imports)),
      section(3, listed(routines.map(() => [0]))),
      section(9, listed([[0, 0x23, FIRST_ROUTINE_GLOBAL, 0x0b, ...listed(indices)]])),
      section(10, listed(bodies)),
      section(11, listed([[0, 0x23, CONSTANTS_GLOBAL, 0x0b, ...sized(pool.bytes)]])),
      section(0, [...name('name'), ...section(1, names)]),
      section(0, [...name('needs'), ...Buffer.from(JSON.stringify(needs))]),
    ),
  );
}
