import { DataGroup } from './tree.ts';

/** The Blueprint index of a tree that lies at `prefix` in its file: what is there, and where. */
export function blueprintIndex(tree: DataGroup, prefix = ''): DataGroup {
  const index = new DataGroup({
    state: { cycle: tree.get('state/cycle'), time: tree.get('state/time'), number_of_domains: 1 },
  });
  const copied = {
    coordsets: ['type'],
    topologies: ['type', 'coordset', 'grid_function', 'boundary_topology'],
    fields: ['topology', 'association', 'basis'],
  };
  for (const [section, keys] of Object.entries(copied)) {
    for (const name of tree.namesIn(section)) {
      const path = `${section}/${name}`;
      const facts = Object.fromEntries(keys.map((key) => [key, tree.get(`${path}/${key}`)]));
      index.set(path, { path: prefix + path, ...facts });
      const components = tree.namesIn(`${path}/values`);
      if (section === 'fields') index.set(`${path}/number_of_components`, components.length || 1);
      if (section === 'coordsets') {
        const axes = Object.fromEntries(components.map((axis) => [axis, {}]));
        index.set(`${path}/coord_system`, { type: 'cartesian', axes });
      }
    }
  }
  return index;
}
