import type { Camera, Scene } from '../../kernel/display/payload.ts';
import type { Projection } from '../../kernel/display/shared/framing.ts';

const DEGREES_PER_PIXEL = 0.4;

/** The camera after a drag of (dx, dy) pixels, which turns a solid and slides a flat body. */
export function dragged(
  camera: Camera,
  scene: Scene,
  dx: number,
  dy: number,
  slide: boolean,
): Camera {
  const { azimuth, elevation, pan } = camera;
  if (slide || scene.flat) {
    return { ...camera, pan: [pan[0] + dx / scene.height, pan[1] - dy / scene.height] };
  }
  return {
    ...camera,
    azimuth: (azimuth - dx * DEGREES_PER_PIXEL) % 360,
    elevation: Math.max(-90, Math.min(90, elevation + dy * DEGREES_PER_PIXEL)),
  };
}

/** The camera after zooming about a pixel, whose point stays in place. */
export function zoomed(
  camera: Camera,
  scene: Scene,
  { center }: Projection,
  factor: number,
  pixel = center,
): Camera {
  const zoom = Math.max(0.05, Math.min(1e4, camera.zoom * factor));
  const [dx, dy] = [0, 1].map((i) => (center[i] - pixel[i]) * (zoom / camera.zoom - 1));
  return { ...dragged(camera, scene, dx, dy, true), zoom };
}

const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [-25, 0],
  ArrowRight: [25, 0],
  ArrowUp: [0, -25],
  ArrowDown: [0, 25],
};

const LOOKING_ALONG: Record<string, Partial<Camera>> = {
  x: { azimuth: 0, elevation: 0 },
  y: { azimuth: -90, elevation: 0 },
  z: { azimuth: -90, elevation: 90 },
};

/** The camera after a key, if the key moves it. */
export function afterKey(
  camera: Camera,
  scene: Scene,
  view: Projection,
  { key, shiftKey }: KeyboardEvent,
): Camera | undefined {
  if (key in ARROWS) return dragged(camera, scene, ...ARROWS[key], shiftKey);
  if (key in LOOKING_ALONG && !scene.flat) return { ...camera, ...LOOKING_ALONG[key] };
  if (key === '+' || key === '=') return zoomed(camera, scene, view, 1.25);
  if (key === '-') return zoomed(camera, scene, view, 0.8);
  return key === 'r' ? scene.home : undefined;
}
