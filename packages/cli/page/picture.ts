import { byId, html, replace } from './dom.js';
import { draw } from './drawing.js';
import type { Policy, Select, Selection } from './policy.js';

/** Past these, a picture is slow to lay out and says nothing. */
const MOST = { roles: 80, lines: 200, nearby: 14, branches: 4, loose: 100 };
const STEPS: Readonly<Record<string, number>> = {
  ArrowRight: 1,
  ArrowDown: 1,
  ArrowLeft: -1,
  ArrowUp: -1,
};

/** The hierarchy: all of it if it is small, and otherwise the roles around the selected one. */
export class Picture {
  readonly #host = byId('picture');
  readonly #linked: number[];
  readonly #loose: number[];
  readonly #isWhole: boolean;
  #drawn: string | undefined;

  constructor(
    private readonly policy: Policy,
    select: Select,
  ) {
    const roles = [...policy.data.roles.keys()];
    const constrained = new Set(policy.data.exclusive.flat());
    const isLinked = (role: number): boolean =>
      this.#neighbours(role).length > 0 || constrained.has(role);
    this.#linked = roles.filter(isLinked);
    this.#loose = roles.filter((role) => !isLinked(role));
    this.#isWhole =
      this.#linked.length <= MOST.roles &&
      [...policy.includes, ...policy.data.exclusive].flat().length <= MOST.lines;

    const choose = (event: Event): void => {
      const role = (event.target as Element).closest<HTMLElement>('[data-role]')?.dataset.role;
      if (role === undefined) return;
      select({ role: Number(role) });
      this.#buttons()
        .find(({ dataset }) => dataset.role === role)
        ?.focus();
    };
    this.#host.addEventListener('click', choose);
    // The picture is one stop for Tab, and the arrow keys move within it.
    this.#host.addEventListener('keydown', (event) => {
      const [buttons, step] = [this.#buttons(), STEPS[event.key]];
      if (step)
        buttons.at((buttons.indexOf(event.target as HTMLElement) + step) % buttons.length)?.focus();
      else if (event.key === 'Enter' || event.key === ' ') choose(event);
      else return;
      event.preventDefault();
    });
  }

  show(selection: Selection, chain: readonly string[]): void {
    const path = chain.flatMap((name) => this.policy.find(name).role ?? []);
    this.#draw(selection.role, path);
    const buttons = this.#buttons();
    const current = buttons.find(({ dataset }) => dataset.role === String(selection.role));
    for (const button of buttons) {
      button.classList.toggle('on-chain', path.includes(Number(button.dataset.role)));
      button.setAttribute('aria-pressed', String(button === current));
      button.tabIndex = button === (current ?? buttons[0]) ? 0 : -1;
    }
    const steps = path.slice(1).map((role, index) => `${path[index]} ${role}`);
    for (const edge of this.#host.querySelectorAll<SVGElement>('[data-edge]')) {
      edge.classList.toggle('on-chain', steps.includes(edge.dataset.edge!));
    }
    if (current) reveal(current);
  }

  #draw(selected: number | undefined, path: readonly number[]): void {
    const { roles } = this.policy.data;
    const centre = this.#isWhole ? undefined : (selected ?? this.#busiest());
    const shown = centre === undefined ? this.#linked : this.#around(centre, path);
    if (this.#drawn === `${centre} ${shown.join()}`) return;
    this.#drawn = `${centre} ${shown.join()}`;

    byId('picture-note').textContent =
      centre !== undefined
        ? `Too large to draw whole: some of the roles around ${roles[centre]}. Choose one to move.`
        : shown.length > 0
          ? 'An arrow leads from a role to one that it includes.'
          : 'No role includes another.';
    const chips = this.#loose
      .slice(0, MOST.loose)
      .map((role) => html('button', { class: 'chip', 'data-role': role }, roles[role]));
    const more = this.#loose.length - chips.length;
    this.#host.classList.toggle('moving', !this.#isWhole);
    replace(this.#host, [
      shown.length > 0 &&
        html(
          'div',
          { class: 'canvas', tabindex: -1 },
          draw(this.policy, shown, this.#host.clientWidth - 32),
        ),
      this.#isWhole &&
        chips.length > 0 &&
        html(
          'div',
          { class: 'loose', tabindex: -1 },
          html('span', {}, 'On their own'),
          ...chips,
          more > 0 && html('span', {}, `and ${more.toLocaleString('en-US')} more, in the table`),
        ),
    ]);
  }

  /** The chain, then roles above and below `centre` by turns: a few of its own, and a line from each. */
  #around(centre: number, path: readonly number[]): number[] {
    const found = new Set([centre, ...path.slice(0, MOST.nearby)]);
    const walks = [this.policy.includes, this.policy.includedBy].map(function* (next) {
      const seen = new Set([centre]);
      for (const role of seen) {
        yield role;
        for (const other of next[role]!.slice(0, role === centre ? MOST.branches : 1))
          seen.add(other);
      }
    });
    for (let going = true; going && found.size < MOST.nearby;) {
      const roles = walks.flatMap((walk) => walk.next().value ?? []);
      roles.forEach((role) => found.add(role));
      going = roles.length > 0;
    }
    return [...found].sort((a, b) => a - b);
  }

  #busiest(): number {
    const degree = (role: number): number => this.#neighbours(role).length;
    return this.#linked.reduce((best, role) => (degree(role) > degree(best) ? role : best));
  }

  #neighbours(role: number): number[] {
    return this.policy.includes[role]!.concat(this.policy.includedBy[role]!);
  }

  #buttons(): HTMLElement[] {
    return [...this.#host.querySelectorAll<HTMLElement>('[data-role]')];
  }
}

/** Scrolls a role into the view of its own box. `scrollIntoView` would move the page too. */
function reveal(button: Element): void {
  const box = button.closest('.canvas, .loose')!;
  const [inner, outer] = [button.getBoundingClientRect(), box.getBoundingClientRect()];
  if (inner.top < outer.top || inner.bottom > outer.bottom) {
    box.scrollTop += (inner.top + inner.bottom - outer.top - outer.bottom) / 2;
  }
  if (inner.left < outer.left || inner.right > outer.right) {
    box.scrollLeft += (inner.left + inner.right - outer.left - outer.right) / 2;
  }
}
