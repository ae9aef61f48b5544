// Edges and contours are found in the fragment shader, from the reference coordinates and the
// value. So they follow curved elements exactly, cost no geometry, and never fight the surface for
// depth.
import { LOOK } from '../../kernel/display/payload.ts';
import { HAS_OWN_COLOR } from './patches.ts';

const float = (value: number): string => value.toFixed(4);
const vec3 = (values: number[]): string => `vec3(${values.map(float).join(', ')})`;
const rgb = (color: number): string =>
  vec3([16, 8, 0].map((bits) => ((color >> bits) & 255) / 255));

export const VERTEX_SHADER = /* glsl */ `
  uniform mat3 toCamera;
  uniform vec3 stretch, shift;
  uniform vec4 plane;
  uniform vec2 valueRange;
  in vec3 position, normal, local;
  in vec4 paint;
  in float value;
  out vec3 vNormal, vLocal;
  out float vBeyond, vValue;
  flat out vec4 vPaint;

  void main() {
    vNormal = toCamera * normal;
    vLocal = local;
    vBeyond = dot(plane, vec4(position, 1.0));
    vValue = (value - valueRange.x) / valueRange.y;
    vPaint = paint;
    gl_Position = vec4(stretch * (toCamera * position) + shift, 1.0);
  }
`;

export const FRAGMENT_SHADER = /* glsl */ `
  precision highp float;
  uniform sampler2D colors;
  uniform vec4 sides[6];
  uniform int sideCount;
  uniform float pixelRatio, contours, logSpan;
  uniform bool lit, edges, ghost;
  in vec3 vNormal, vLocal;
  in float vBeyond, vValue;
  flat in vec4 vPaint;
  out vec4 fragment;

  float coverage(float pixelsAway, float halfWidth) {
    return clamp(halfWidth * pixelRatio + 0.5 - pixelsAway, 0.0, 1.0);
  }

  void main() {
    int flags = int(vPaint.a + 0.5);
    float fraction = logSpan > 0.0 ? log(max(vValue, 1e-37)) / logSpan : vValue;
    vec3 alongX = dFdx(vLocal), alongY = dFdy(vLocal);
    float level = fraction * (contours + 1.0);
    float levelSlope = length(vec2(dFdx(level), dFdy(level)));
    if (vBeyond > 0.0) discard;

    float line = 0.0;
    for (int i = 0; i < sideCount; i++) {
      float slope = length(vec2(dot(sides[i].xyz, alongX), dot(sides[i].xyz, alongY))) + 1e-12;
      float away = dot(sides[i], vec4(vLocal, 1.0)) / slope;
      if (((flags >> i) & 1) == 1) {
        line = max(line, ${float(LOOK.bold.opacity)} * coverage(away, ${float(LOOK.bold.halfWidth)}));
      } else if (edges) {
        float strength = clamp(1.0 / (slope * pixelRatio * ${float(LOOK.fadeBelow)}), 0.0, 1.0);
        line = max(line, ${float(LOOK.edge.opacity)} * strength * coverage(away, ${float(LOOK.edge.halfWidth)}));
      }
    }
    if (ghost) {
      float opacity = max(${float(LOOK.ghost.opacity)}, line * ${float(LOOK.ghost.lineOpacity)});
      fragment = vec4(${rgb(LOOK.ghost.color)}, opacity);
      return;
    }

    vec3 color = texture(colors, vec2(fraction, 0.5)).rgb;
    if ((flags & ${HAS_OWN_COLOR}) != 0) color = vPaint.bgr / 255.0;
    else if (!(abs(vValue) < 1e30)) color = ${rgb(LOOK.missingColor)};
    else if (levelSlope > 1e-5 && level > 0.5 && level < contours + 0.5) {
      float away = abs(level - round(level)) / levelSlope;
      line = max(line, ${float(LOOK.contour.opacity)} * coverage(away, ${float(LOOK.contour.halfWidth)}));
    }
    if (lit) {
      vec3 facing = normalize(vNormal) * (vNormal.z < 0.0 ? -1.0 : 1.0);
      color *= ${float(LOOK.ambient)} + ${float(LOOK.diffuse)} * max(dot(facing, ${vec3(LOOK.light)}), 0.0);
    }
    fragment = vec4(mix(color, ${rgb(LOOK.lineColor)}, line), 1.0);
  }
`;
