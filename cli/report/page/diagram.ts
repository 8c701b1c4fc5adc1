/** Dims all but a box's own arrows and neighbours while it is pointed at or has the focus. */
export function followPointer(svg: SVGElement): void {
  const arrows = [...svg.querySelectorAll<SVGElement>('.arrow')];
  const boxes = [...svg.querySelectorAll<SVGElement>('.box')];
  const endsOf = ({ dataset }: SVGElement): (string | undefined)[] => [dataset.from, dataset.to];

  function pick(box?: string): void {
    const own = arrows.filter((arrow) => box === undefined || endsOf(arrow).includes(box));
    const near = new Set([box, ...own.flatMap(endsOf)]);
    for (const arrow of arrows) arrow.classList.toggle('dim', !own.includes(arrow));
    for (const other of boxes) other.classList.toggle('dim', box !== undefined && !near.has(other.dataset.box));
  }

  for (const box of boxes) {
    for (const event of ['mouseenter', 'focus']) box.addEventListener(event, () => pick(box.dataset.box));
    for (const event of ['mouseleave', 'blur']) box.addEventListener(event, () => pick());
  }
}
