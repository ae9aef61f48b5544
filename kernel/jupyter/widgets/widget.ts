import { bytesOf, type Binary } from '../../base/bytes.ts';
import { Comm, type CommMessage } from '../comm.ts';
import { WIDGET_MIME_TYPE, WIDGET_MODULE } from '../extension.ts';
import { represent } from '../output/represent.ts';
import { WIDGET_VIEW, type Json, type MimeBundle } from '../protocol.ts';
import { currentHost, inKernel } from '../task.ts';
import { packState, unpackState } from './state.ts';

/** Names the classes in the browser that hold and draw a widget. */
export interface WidgetKind {
  /** The name under which the JupyterLab extension registered them. */
  module: string;
  /** The range of that module's versions that will do. */
  version: string;
  model: string;
  /** Null for a widget that is not drawn by itself, such as a layout. */
  view: string | null;
  /** Where the view comes from, if not from `module`. */
  viewModule?: string;
}

const PROTOCOL_VERSION = '2.1.0';

/** @internal A widget of our JupyterLab extension. */
export const ownKind = (model: string, view: string | null): WidgetKind => ({
  module: WIDGET_MODULE.name,
  version: `^${WIDGET_MODULE.version}`,
  model,
  view,
});

// The browser alone does not keep a widget alive: the outputs that show it and the user's variables
// do. So running a cell again frees its old widgets, and the results that they hold.
const live = new Map<string, WeakRef<Widget>>();
const collected = new FinalizationRegistry<Comm>((comm) => {
  live.delete(comm.id);
  comm.close();
});

/**
 * The kernel's half of a Jupyter widget. Its state is mirrored in the browser; typed arrays
 * anywhere in it travel as binary buffers, and other widgets as references. Nothing is sent until
 * the widget is first shown, and nothing at all in a script.
 */
export class Widget<State extends object = object> {
  private comm: Comm | undefined;
  private isClosed = false;
  private readonly listeners = new Set<(changes: object) => unknown>();
  private readonly state: State;
  /** The boxes that it is in. */
  private readonly holders = new Set<WeakRef<Widget>>();
  /** Tells our extension that this widget is live. */
  private herald?: Widget;

  constructor(
    private readonly kind: WidgetKind,
    state: State,
  ) {
    this.state = { ...state };
  }

  get closed(): boolean {
    return this.isClosed;
  }

  get<Key extends keyof State>(key: Key): State[Key] {
    return this.state[key];
  }

  /**
   * Changes some of the state, in one message. An object counts as changed even if it is the same.
   */
  set(changes: Partial<State>): void {
    const changed = this.assign(changes);
    if (Object.keys(changed).length === 0) return;
    this.sendState('update', changed);
    this.looksChanged();
    this.notify(changed);
  }

  /** Calls `listener` when `key` changes, here or in the browser. Returns a way to stop that. */
  observe<Key extends keyof State>(key: Key, listener: (value: State[Key]) => unknown): () => void {
    const filtered = (changes: object): unknown => key in changes && listener(this.state[key]);
    this.listeners.add(filtered);
    return () => void this.listeners.delete(filtered);
  }

  /** Removes the widget from the page, for good. */
  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.listeners.clear();
    if (!this.comm) return;
    live.delete(this.comm.id);
    this.comm.close();
  }

  /** Sends a custom message to the browser's model, if the widget has been shown. */
  protected send(content: unknown, buffers: Binary[] = []): void {
    this.comm?.send({ method: 'custom', content }, buffers.map(bytesOf));
  }

  /** Override it to receive the custom messages of the browser's model. It may be async. */
  protected onMessage?(content: unknown, buffers: Uint8Array[]): unknown;

  /** Override it to give the formats, such as a picture, that are shown where widgets are not. */
  protected fallback(): MimeBundle | Promise<MimeBundle> {
    return { 'text/plain': this.constructor.name };
  }

  /** @internal */
  [Symbol.for('Jupyter.display')](): MimeBundle | Promise<MimeBundle> {
    if (!inKernel() || this.isClosed) return this.fallback();
    const view = { model_id: this.connect().id, version_major: 2, version_minor: 0 };
    const isAttended = currentHost()!.isAttended;
    if (isAttended) this.herald ??= new Widget(ownKind('HeraldModel', null), { widget: this });
    const own = { [WIDGET_MIME_TYPE]: { model_id: this.herald?.connect().id ?? 'saved' } };
    const fallback = this.fallback();
    const withView = (formats: MimeBundle): MimeBundle => {
      // nbconvert would prefer the standard type to the picture, and need the network to show it.
      const isStandard = isAttended || !formats['image/png'];
      return this.isClosed
        ? formats
        : { ...formats, ...own, ...(isStandard && { [WIDGET_VIEW]: view }) };
    };
    return fallback instanceof Promise ? fallback.then(withView) : withView(fallback);
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `[${this.constructor.name}]`;
  }

  /** @internal Whether a browser can draw it by itself, as the child of a box. */
  get hasView(): boolean {
    return this.kind.view !== null;
  }

  /** @internal Its `fallback`, fit to send, for a place that has this share of the page's width. */
  still(share: number): MimeBundle | Promise<MimeBundle> {
    const formats = (): unknown => this.fallbackFor?.(share) ?? this.fallback();
    return represent({ [Symbol.for('Jupyter.display')]: formats });
  }

  /** @internal For widgets that lay themselves out anew in a narrower place. */
  protected fallbackFor?(share: number): MimeBundle | Promise<MimeBundle>;

  /** @internal */
  putInto(holder: Widget): void {
    for (const known of this.holders) if (!known.deref()) this.holders.delete(known);
    this.holders.add(new WeakRef(holder));
  }

  /** @internal Tells the boxes around it that their stills are out of date. */
  looksChanged(hasPicture = false): void {
    for (const holder of this.holders) holder.deref()?.looksChanged(hasPicture);
  }

  /** @internal Takes back what it has shown by itself in this cell, since another now shows it. */
  withdraw?(): void;

  /** @internal How another widget's state refers to this one. */
  toJSON(): string {
    return `IPY_MODEL_${this.connect().id}`;
  }

  /** @internal The widget that any format of an output names, which the output must keep alive. */
  static shownIn(bundle: MimeBundle): Widget | undefined {
    const ids = Object.values(bundle).map((data) => (data as Json | null)?.model_id as string);
    return ids.map((id) => live.get(id)?.deref()).find(Boolean);
  }

  /** @internal Serves the channel through which a reloaded page asks for all widgets at once. */
  static serveControlChannel(): void {
    Comm.registerTarget('jupyter.widget.control', (comm) => {
      comm.onMessage = ({ data }) => {
        if (data.method !== 'request_states') return;
        const states: Json = {};
        for (const [id, reference] of live) {
          const widget = reference.deref();
          if (!widget) continue;
          states[id] = {
            model_name: widget.kind.model,
            model_module: widget.kind.module,
            model_module_version: widget.kind.version,
            state: widget.wholeState(),
          };
        }
        const { state, paths, buffers } = packState(states);
        comm.send({ method: 'update_states', states: state, buffer_paths: paths }, buffers);
      };
    });
  }

  private wholeState(): object {
    const { module, version, model, view, viewModule = module } = this.kind;
    return {
      _model_module: module,
      _model_module_version: version,
      _model_name: model,
      _view_module: viewModule,
      _view_module_version: version,
      _view_name: view,
      ...this.state,
    };
  }

  private connect(): Comm {
    if (this.comm) return this.comm;
    const { state, paths, buffers } = packState(this.wholeState());
    const metadata = { version: PROTOCOL_VERSION };
    this.comm = Comm.open('jupyter.widget', { state, buffer_paths: paths }, buffers, metadata);
    Widget.route(this.comm, new WeakRef(this));
    collected.register(this, this.comm);
    return this.comm;
  }

  // Static, so that the handlers cannot capture the widget itself.
  private static route(comm: Comm, widget: WeakRef<Widget>): void {
    live.set(comm.id, widget);
    comm.onMessage = (message) => widget.deref()?.receive(message);
    comm.onClose = () => widget.deref()?.close();
  }

  private receive({ data, buffers }: CommMessage): unknown {
    if (data.method === 'custom') return this.onMessage?.(data.content, buffers);
    if (data.method === 'request_state') return this.sendState('update', this.wholeState());
    if (data.method !== 'update') return;
    const changes = unpackState(data.state as Json, (data.buffer_paths ?? []) as [], buffers);
    // The echo tells other open pages, and tells the sender that its change has arrived.
    this.sendState('echo_update', changes);
    this.looksChanged();
    return Promise.all(this.notify(this.assign(changes)));
  }

  private assign(changes: object): object {
    const differs = ([key, value]: [string, unknown]): boolean =>
      (typeof value === 'object' && value !== null) || !Object.is(value, (this.state as Json)[key]);
    const changed = Object.fromEntries(Object.entries(changes).filter(differs));
    Object.assign(this.state, changed);
    return changed;
  }

  private notify(changed: object): unknown[] {
    return [...this.listeners].map((listener) => listener(changed));
  }

  private sendState(method: string, changes: object): void {
    if (!this.comm || this.isClosed) return;
    const { state, paths, buffers } = packState(changes);
    this.comm.send({ method, state, buffer_paths: paths }, buffers);
  }
}
