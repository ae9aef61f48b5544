export type { Microstructure } from './microstructure.ts';
export { readField, type ReadFieldOptions } from './read-field.ts';
export { readMesh, readMicrostructure } from './read-mesh.ts';
export type { ReadMeshOptions } from './registry.ts';
export { writeField, writeMesh, type WriteMeshOptions } from './write-mesh.ts';
