// Reads the labels that a user writes: a small part of TeX between dollar signs.
import { InputError } from '../base/errors.ts';
import * as check from '../base/options.ts';
import { nearestName } from '../base/suggest.ts';
import { MARKS } from './shared/label.ts';

const GREEK =
  'alpha α beta β gamma γ delta δ epsilon ε varepsilon ε zeta ζ eta η theta θ vartheta ϑ iota ι ' +
  'kappa κ lambda λ mu μ nu ν xi ξ pi π rho ρ sigma σ tau τ upsilon υ phi ϕ varphi φ chi χ psi ψ ' +
  'omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Phi Φ Psi Ψ Omega Ω';
const SIGNS =
  'times × cdot · pm ± circ ° degree ° langle ⟨ rangle ⟩ infty ∞ partial ∂ nabla ∇ sum ∑ int ∫ ' +
  'approx ≈ sim ∼ propto ∝ le ≤ leq ≤ ge ≥ geq ≥ ne ≠ neq ≠ to → rightarrow → parallel ∥ perp ⊥ ' +
  'prime ′ AA Å sin sin cos cos tan tan log log ln ln exp exp max max min min det det';
const ACCENTS = 'dot \u0307 ddot \u0308 bar \u0304 overline \u0304 hat \u0302 tilde \u0303';

const lookUp = (pairs: string): Map<string, string> =>
  new Map([...pairs.matchAll(/(\S+) (\S+)/g)].map(([, name, sign]) => [name, sign]));
const [greek, signs, accents] = [GREEK, SIGNS, ACCENTS].map(lookUp);
const UPRIGHT = ['mathrm', 'text', 'textrm', 'operatorname'];
const COMMANDS = [greek, signs, accents].flatMap((names) => [...names.keys()]);
COMMANDS.push(...UPRIGHT, 'mathit', 'frac', 'sqrt', 'left', 'right');

/** What JavaScript makes of '\tau', '\beta' and the like, when the backslash is not doubled. */
const ESCAPES: Record<string, string> = { 8: 'b', 9: 't', 10: 'n', 11: 'v', 12: 'f', 13: 'r' };
/** Before other letters it drops the backslash, and leaves the bare name. */
const BARE_COMMAND = new RegExp(
  `(?<![\\\\A-Za-z])(?:(?:${[...greek.keys(), 'langle', 'circ', 'cdot'].join('|')})(?![A-Za-z])|(?:dot|hat|mathrm|sqrt)(?=\\{))`,
  'g',
);

const marked = (mark: string, text: string): string => mark + text + MARKS.end;

/** As in TeX, letters are italic but for Greek capitals. */
const letter = (character: string, isUpright: boolean): string =>
  !isUpright && /^[A-Za-zα-ωϑϕ]$/.test(character) ? marked(MARKS.italic, character) : character;

class Formula {
  private readonly tokens: string[];

  constructor(
    source: string,
    private readonly place: string,
  ) {
    const restored = source.replace(/\p{Cc}(?=[a-z])/gu, (control) => {
      const first = ESCAPES[control.charCodeAt(0)];
      return first ? `\\${first}` : ' ';
    });
    // Words in upright type are the user's own, also if one is the name of a letter.
    const parts = restored.split(/((?<=(?:text|mathrm)\{)[^{}\\]*)/);
    const whole = parts.map((part, i) => (i % 2 ? part : part.replace(BARE_COMMAND, '\\$&')));
    this.tokens = whole.join('').match(/\\[A-Za-z]+|\\?./gsu) ?? [];
  }

  read(isUpright: boolean, end?: '}'): string {
    let text = '';
    while (this.tokens[0] !== end) text += this.item(isUpright);
    this.tokens.shift();
    return text;
  }

  private argument(isUpright: boolean): string {
    while (this.tokens[0] === ' ') this.tokens.shift();
    return this.item(isUpright);
  }

  private item(isUpright: boolean): string {
    const token = this.tokens.shift();
    if (token === undefined || token === '}') {
      throw new InputError(`${this.place} has a brace, _ or ^ with nothing to match it.`);
    }
    if (token === '{') return this.read(isUpright, '}');
    if (token === '_' || token === '^') {
      const script = this.argument(isUpright);
      return script === '°' ? script : marked(token === '_' ? MARKS.sub : MARKS.sup, script);
    }
    if (/^\\[A-Za-z]/.test(token)) return this.command(token.slice(1), isUpright);
    if (token.startsWith('\\')) return /[,;: ]/.test(token) ? ' ' : token.slice(1);
    return token === '-' && !isUpright ? '−' : token === '~' ? ' ' : letter(token, isUpright);
  }

  private command(name: string, isUpright: boolean): string {
    const operand = (): string => {
      const text = this.argument(isUpright);
      return /[ +−/]/.test(text) ? `(${text})` : text;
    };
    if (UPRIGHT.includes(name) || name === 'mathit') return this.argument(name !== 'mathit');
    if (name === 'left' || name === 'right') return '';
    if (name === 'frac') return `${operand()}/${operand()}`;
    if (name === 'sqrt') return `√${operand()}`;
    if (accents.has(name)) {
      return this.argument(isUpright).replace(/[\p{L}\d]/u, `$&${accents.get(name)}`);
    }
    const sign = greek.get(name) ?? signs.get(name);
    if (sign === undefined) {
      const nearest = nearestName(name, COMMANDS);
      const hint = nearest ? `Did you mean \\${nearest}?` : 'Type the character itself.';
      throw new InputError(`${this.place} has the unknown command \\${name}. ${hint}`);
    }
    // This space only ends the name.
    const endsName = greek.has(name) || name === 'langle';
    if (endsName && this.tokens[0] === ' ' && /^[\w\\]/.test(this.tokens[1] ?? '')) {
      this.tokens.shift();
    }
    return letter(sign, isUpright);
  }
}

/** As in Markdown, `$5 or $6` is no formula: a space or a digit stands on the wrong side. */
const FORMULA = /(?<!\\)\$(?! )((?:\\.|[^$\\])+?)(?<! )\$(?!\d)/su;
const OUTSIDE_FORMULAS = new RegExp(
  `[_^]\\{[^{}]*\\}|\\\\\\$|(?<=^|[ ([])\\\\(?:${[...greek.keys()].join('|')})(?![A-Za-z])`,
  'gu',
);

/**
 * A label that the user wrote. It may have formulas such as `$\sigma_{33}$`, and outside them Greek
 * letters, `_{…}` and `^{…}`. Other underscores stay, since the names of columns have them.
 */
export const checkLabel: check.Check<string> = (value, name) =>
  check
    .string(value, name)
    .split(FORMULA)
    .map((part, i) =>
      i % 2 === 1
        ? new Formula(part, name).read(false)
        : part.replace(OUTSIDE_FORMULAS, (piece) =>
            new Formula(piece.replace(/-(?=\d)/g, '−'), name).read(true),
          ),
    )
    .join('');
