import { completeness } from '../cells/syntax.ts';
import { ts } from '../cells/typescript.ts';
import type { LanguageClient } from '../language/client.ts';
import type { Library } from '../link.ts';
import type { Json } from '../protocol.ts';
import type { Channel, Channels } from './channels.ts';
import { complete, cursorOf } from './completion.ts';
import { Executor } from './executor.ts';
import { RuntimeDied } from './runtime-process.ts';
import type { Session } from './session.ts';
import { PROTOCOL_VERSION, type Request } from './wire.ts';

/**
 * Answers a client's messages. All but execute requests are answered at once, even while a cell
 * runs.
 */
export class Requests {
  readonly executor: Executor;

  constructor(
    private readonly library: Library,
    private readonly channels: Channels,
    private readonly session: Session,
    private readonly language: LanguageClient,
    private readonly shutDown: () => void,
  ) {
    this.executor = new Executor(channels, session, language);
  }

  async receive(channel: Channel, request: Request): Promise<void> {
    const { header, content } = request;
    const type = header.msg_type;
    if (channel === 'stdin') {
      if (type !== 'input_reply') return;
      return this.session.runtime.tell({ kind: 'input', value: String(content.value) });
    }
    if (type === 'execute_request') return this.executor.submit({ ...request, channel });
    this.channels.announce('busy', header);
    const reply = await this.answer(request).catch((error: Error) => {
      if (!(error instanceof RuntimeDied)) console.error(error);
      return { status: 'error', ename: error.name, evalue: error.message, traceback: [] };
    });
    if (reply && type.endsWith('_request')) {
      this.channels.send(channel, request, type.replace(/request$/, 'reply'), {
        status: 'ok',
        ...reply,
      });
    }
    this.channels.announce('idle', header);
    if (type === 'shutdown_request') return this.shutDown();
    // JupyterLab shows the latest status of any request as the kernel's.
    if (this.executor.running && channel === 'shell')
      this.channels.announce('busy', this.executor.running);
  }

  private async answer({ header, content, buffers }: Request): Promise<object | undefined> {
    const code = String(content.code ?? '');
    switch (header.msg_type) {
      case 'kernel_info_request':
        return this.kernelInfo();
      case 'complete_request':
        return complete(
          code,
          content.cursor_pos,
          this.language,
          this.executor.running ? undefined : this.session,
        );
      case 'inspect_request': {
        const cursor = cursorOf(code, content.cursor_pos);
        const data = await this.language.inspect(code, cursor, content.detail_level === 1);
        return { found: data !== undefined, data: data ?? {}, metadata: {} };
      }
      case 'is_complete_request':
        return completeness(code);
      case 'history_request':
        return { history: this.executor.history.answer(content) };
      case 'comm_info_request':
        return { comms: this.session.comms(content.target_name) };
      case 'comm_open':
      case 'comm_msg':
      case 'comm_close':
        this.session.noteComm(header.msg_type, content);
        return this.session.runtime.ask({ kind: 'comm', request: header, content, buffers });
      case 'interrupt_request':
        this.executor.interrupt();
        return {};
      case 'shutdown_request':
        return { restart: Boolean(content.restart) };
      default:
        return undefined;
    }
  }

  private kernelInfo(): Json {
    const { name, version } = this.library;
    return {
      protocol_version: PROTOCOL_VERSION,
      implementation: name,
      implementation_version: version,
      language_info: {
        name: 'typescript',
        version: ts.version,
        mimetype: 'text/typescript',
        file_extension: '.ts',
        pygments_lexer: 'typescript',
        codemirror_mode: 'typescript',
      },
      banner: `${name} ${version}: TypeScript ${ts.version} on Node.js ${process.versions.node}. Type a name and ? for help.\n`,
      help_links: [{ text: 'TypeScript Handbook', url: 'https://www.typescriptlang.org/docs/' }],
      debugger: false,
      supported_features: [],
    };
  }
}
