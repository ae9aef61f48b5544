/** What each folder of kernel/ may import, besides `base` and all that those folders may import. */
const direct = {
  base: [],
  array: [],
  geometry: ['array'],
  crystal: ['array'],
  compute: [],
  parallel: ['compute'],
  linalg: ['array', 'compute', 'parallel'],
  mesh: ['geometry'],
  fem: ['mesh', 'compute'],
  materials: ['crystal', 'compute'],
  results: ['fem', 'crystal', 'parallel'],
  solver: ['fem', 'linalg', 'materials', 'results'],
  post: ['results'],
  formats: ['solver', 'post'],
  studies: ['solver', 'post', 'formats'],
  jupyter: [],
  display: ['jupyter', 'post'],
  notebook: ['display', 'studies'],
};

/** What the kernel and the browser both use. */
const SHARED = '^kernel/(display/payload\\.ts$|display/shared/|jupyter/extension\\.ts$)';

const reachable = (folder) => [folder, ...direct[folder].flatMap(reachable)];

export default {
  forbidden: [
    { name: 'no-cycles', severity: 'error', from: {}, to: { circular: true } },
    ...Object.keys(direct).map((folder) => ({
      name: `imports-of-${folder}`,
      severity: 'error',
      from: { path: `^kernel/${folder}/` },
      to: {
        path: '^(kernel|widgets|labextension)/',
        pathNot: [
          `^kernel/(${[...new Set(['base', ...reachable(folder)])].join('|')})/`,
          // MPI, or a format's library, may be fetched into the private environment on first use.
          ...(['formats', 'parallel'].includes(folder) ? ['^kernel/setup/python\\.ts$'] : []),
        ],
      },
    })),
    {
      name: 'browser-sees-only-what-is-shared',
      severity: 'error',
      from: { path: '^(widgets|labextension)/' },
      to: { path: '^kernel/', pathNot: SHARED },
    },
    {
      name: 'what-is-shared-stands-alone',
      severity: 'error',
      from: { path: SHARED },
      to: { pathNot: SHARED },
    },
    {
      name: 'widgets-know-no-extension',
      severity: 'error',
      from: { path: '^widgets/' },
      to: { path: '^labextension/' },
    },
  ],
  options: { doNotFollow: { path: 'node_modules' }, exclude: { path: 'node_modules|^dist/' } },
};
