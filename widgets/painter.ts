/** What draws a figure into an element. */
export interface Painter {
  /** Shows the model's latest frame. */
  update(): void;
  /** Draws again, after a change of width or theme. */
  redraw(): void;
  dispose(): void;
}
