import { type Content, html } from '../report/markup.js';
import { Chart } from '../report/page/chart.js';

/** A part of the page that is written afresh when its content changes. The focus and the scrolling stay as they were. */
export class Region {
  readonly element: HTMLElement;
  private charts: Chart[] = [];
  private shown = '';

  constructor(id: string) {
    this.element = document.getElementById(id) as HTMLElement;
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => {
      for (const chart of this.charts) chart.draw();
    });
  }

  show(content: Content): void {
    const { element } = this;
    const { text } = html`${content}`;
    if (text === this.shown) return;
    const controls = (): HTMLElement[] => [...element.querySelectorAll<HTMLElement>('a, button')];
    const nameOf = (control: HTMLElement): string | null => control.getAttribute('href') ?? control.textContent;
    const focused = controls().find((control) => control === document.activeElement);
    const scrolled = element.querySelector('ul')?.scrollTop ?? 0;

    for (const chart of this.charts) chart.destroy();
    element.innerHTML = this.shown = text;
    this.charts = [...element.querySelectorAll<HTMLElement>('[data-chart]')].map((place) => new Chart(place));
    element.querySelector('ul')?.scrollTo({ top: scrolled });
    const successor = focused && controls().find((control) => nameOf(control) === nameOf(focused));
    successor?.focus({ preventScroll: true });
  }
}
