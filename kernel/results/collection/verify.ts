import { InputError } from '../../base/errors.ts';
import { cellsOf } from './mesh-tree.ts';
import { componentsAt, type DataGroup } from './tree.ts';

/** The length that all components of the `values` at `path` share. */
function lengthAt(tree: DataGroup, path: string): number {
  const components = componentsAt(tree, path);
  for (const { buffer, offset, stride, length } of components) {
    if (length !== components[0].length) {
      throw new InputError(`${path} has components of different lengths.`);
    }
    if (offset < 0 || (length > 0 && offset + (length - 1) * stride >= buffer.length)) {
      throw new InputError(`${path} reaches outside its buffer.`);
    }
  }
  return components[0].length;
}

/** The text at `path`, which must name something in the group `within`. */
function reference(tree: DataGroup, path: string, within: string): string {
  const name = tree.text(path);
  if (tree.has(`${within}/${name}`)) return name;
  throw new InputError(`${path} is '${name}', but there is no ${within}/${name}.`);
}

function expectText(tree: DataGroup, path: string, expected: string): void {
  if (tree.text(path) !== expected) throw new InputError(`${path} must be '${expected}'.`);
}

/** Checks a topology, and returns its numbers of elements and vertices. */
function topologySizes(tree: DataGroup, name: string): Record<string, number> {
  const path = `topologies/${name}`;
  expectText(tree, `${path}/type`, 'unstructured');
  const coordset = `coordsets/${reference(tree, `${path}/coordset`, 'coordsets')}`;
  expectText(tree, `${coordset}/type`, 'explicit');
  const vertex = lengthAt(tree, `${coordset}/values`);
  const { shapes, vertices } = cellsOf(tree, name);
  const stray = vertices.find((each) => each < 0 || each >= vertex);
  if (stray !== undefined) {
    throw new InputError(`${path} uses vertex ${stray}, but there are ${vertex} vertices.`);
  }
  if (tree.has(`${path}/boundary_topology`)) {
    reference(tree, `${path}/boundary_topology`, 'topologies');
  }
  if (tree.has(`${path}/grid_function`)) reference(tree, `${path}/grid_function`, 'fields');
  return { element: shapes.length, vertex };
}

/**
 * All that is wrong with a tree as an unstructured Blueprint mesh. `nodeCountOf` gives the length
 * that the basis of a field calls for, where that is known.
 */
export function blueprintFaults(
  tree: DataGroup,
  nodeCountOf: (field: string) => number | undefined,
): string[] {
  const faults = new Set<string>();
  const attempt = <T>(check: () => T): T | undefined => {
    try {
      return check();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      faults.add(error.message);
    }
  };
  for (const name of ['cycle', 'time', 'time_step']) attempt(() => tree.number(`state/${name}`));
  attempt(() => tree.group('topologies/mesh'));
  const sizes = new Map(
    tree.namesIn('topologies').map((name) => [name, attempt(() => topologySizes(tree, name))]),
  );
  for (const name of tree.namesIn('fields')) {
    attempt(() => {
      const path = `fields/${name}`;
      const topology = sizes.get(reference(tree, `${path}/topology`, 'topologies'));
      const association = tree.has(`${path}/association`) && tree.text(`${path}/association`);
      if (association === false) tree.text(`${path}/basis`);
      else if (!['element', 'vertex'].includes(association)) {
        throw new InputError(`${path}/association must be 'element' or 'vertex'.`);
      }
      const length = lengthAt(tree, `${path}/values`);
      const expected = association ? topology?.[association] : nodeCountOf(name);
      if (expected !== undefined && length !== expected) {
        throw new InputError(`${path} has ${length} values, but needs ${expected}.`);
      }
    });
  }
  return [...faults];
}
