// The report's script. scripts/build.ts bundles it, and document.ts puts it in the page after uPlot.
import { Chart } from './chart.js';
import { followPointer } from './diagram.js';
import { linkZoom } from './zoom.js';

const charts = [...document.querySelectorAll<HTMLElement>('[data-chart]')].map((element) => new Chart(element));
const panels = [...document.querySelectorAll('article')];

for (const panel of panels) {
  linkZoom(
    panel,
    charts.filter(({ element, spec }) => spec.zooms && panel.contains(element)),
  );
}
document.querySelectorAll<SVGElement>('.diagram svg').forEach(followPointer);

const picker = document.querySelector('select');
if (picker) {
  const show = (chosen: number): void => {
    picker.selectedIndex = chosen;
    panels.forEach((panel, i) => (panel.hidden = i !== chosen));
  };
  picker.addEventListener('change', () => show(picker.selectedIndex));
  for (const link of document.querySelectorAll<HTMLElement>('[data-panel]'))
    link.addEventListener('click', () => show(Number(link.dataset.panel)));
}
matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => charts.forEach((chart) => chart.draw()));
