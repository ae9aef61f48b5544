import * as THREE from 'three';
import type { Scene } from '../../kernel/display/payload.ts';
import type { Projection } from '../../kernel/display/shared/framing.ts';
import { type Patches, patchGeometry } from './patches.ts';
import { FRAGMENT_SHADER, VERTEX_SHADER } from './shaders.ts';

// Browsers allow about 16 WebGL contexts. So all views of a page draw with one, and each copies its
// picture to a plain canvas, which keeps it.
let shared: THREE.WebGLRenderer | undefined;

function sharedRenderer(): THREE.WebGLRenderer {
  if (shared && !shared.getContext().isContextLost()) return shared;
  shared?.dispose();
  shared = new THREE.WebGLRenderer({ antialias: true, alpha: true });
  shared.sortObjects = false;
  return shared;
}

type SurfaceMesh = THREE.Mesh<THREE.BufferGeometry, THREE.RawShaderMaterial>;

function uniformsOf(
  { surface }: Patches,
  scene: Scene,
  view: Projection,
  width: number,
): Record<string, unknown> {
  const { role, sides } = surface;
  const { min, max, log } = scene.colorScale ?? { min: 0, max: 1, log: false };
  const depth = 8 * Math.hypot(...scene.extent);
  const { height, settings } = scene;
  return {
    toCamera: new THREE.Matrix3(...view.right, ...view.up, ...view.out),
    stretch: [(2 * view.scale) / width, (2 * view.scale) / height, -1 / depth],
    // A ghost is set back a little, so that it does not tint a surface in the same place.
    shift: [
      (2 * view.center[0]) / width - 1,
      1 - (2 * view.center[1]) / height,
      role === 'ghost' ? 2e-4 : 0,
    ],
    plane: (role === 'body' && scene.plane) || [0, 0, 0, -1],
    valueRange: log ? [0, min] : [min, max - min],
    logSpan: log ? Math.log(max / min) : 0,
    sides: Float32Array.from({ length: 24 }, (_, i) => sides[i >> 2]?.[i & 3] ?? 0),
    sideCount: sides.length,
    contours: settings.contours,
    lit: surface.isLit,
    edges: settings.edges && (role !== 'ghost' || scene.flat),
    ghost: role === 'ghost',
  };
}

/** The surfaces of one view on the graphics card. */
export class GpuScene {
  private meshes = new Map<string, SurfaceMesh>();
  private readonly colors = new THREE.DataTexture(new Uint8Array(4 * 256), 256, 1);
  private surfaces: { patches: Patches; mesh: SurfaceMesh }[] = [];

  /** Takes a new frame. Surfaces whose tables have not changed stay where they are. */
  update(scene: Scene, surfaces: Patches[]): void {
    const previous = this.meshes;
    this.meshes = new Map();
    this.surfaces = surfaces.map((patches) => {
      const key = JSON.stringify(patches.surface);
      const mesh = previous.get(key) ?? this.makeMesh(patches);
      previous.delete(key);
      this.meshes.set(key, mesh);
      return { patches, mesh };
    });
    for (const mesh of previous.values()) free(mesh);
    const colors = scene.colorScale?.colors ?? [0];
    for (let i = 0; i < 256; i++) {
      const color = colors[Math.floor((i * colors.length) / 256)];
      this.colors.image.data!.set([color >> 16, color >> 8, color, 255], 4 * i);
    }
    this.colors.needsUpdate = true;
  }

  /** Returns a canvas that holds the picture until any view draws again. */
  draw(scene: Scene, view: Projection, width: number, pixelRatio: number): HTMLCanvasElement {
    const renderer = sharedRenderer();
    const canvas = renderer.domElement;
    const [across, down] = [width, scene.height].map((pixels) => Math.round(pixels * pixelRatio));
    if (canvas.width !== across || canvas.height !== down) renderer.setSize(across, down, false);
    const world = new THREE.Scene();
    for (const { patches, mesh } of this.surfaces) {
      const values = {
        ...uniformsOf(patches, scene, view, width),
        pixelRatio,
        colors: this.colors,
      };
      for (const [name, value] of Object.entries(values)) {
        (mesh.material.uniforms[name] ??= { value }).value = value;
      }
      world.add(mesh);
    }
    renderer.render(world, new THREE.Camera());
    // The renderer would otherwise hold on to these meshes after their view is gone.
    renderer.renderLists.dispose();
    world.clear();
    return canvas;
  }

  dispose(): void {
    for (const mesh of this.meshes.values()) free(mesh);
    this.colors.dispose();
    this.meshes.clear();
    this.surfaces = [];
  }

  private makeMesh(patches: Patches): SurfaceMesh {
    const ghost = patches.surface.role === 'ghost';
    const material = new THREE.RawShaderMaterial({
      glslVersion: THREE.GLSL3,
      vertexShader: VERTEX_SHADER,
      fragmentShader: FRAGMENT_SHADER,
      side: THREE.DoubleSide,
      forceSinglePass: true,
      transparent: ghost,
      depthWrite: !ghost,
    });
    const mesh = new THREE.Mesh(patchGeometry(patches), material);
    mesh.frustumCulled = false;
    return mesh;
  }
}

function free(mesh: SurfaceMesh): void {
  mesh.geometry.dispose();
  mesh.material.dispose();
}
