import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The anchor that GitHub gives a heading. */
const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\p{L}\d -]/gu, '')
    .replaceAll(' ', '-');

/** The relative links of some Markdown pages under `root` that lead to no file there, or to no heading. */
export function brokenLinks(root, pages) {
  return pages.flatMap((page) => {
    const links = [...readFileSync(join(root, page), 'utf8').matchAll(/\]\(([^):#]*)(?:#([^)]*))?\)/g)];
    const broken = links.filter(([, file, anchor]) => {
      const path = file ? join(root, page, '..', file) : join(root, page);
      if (!existsSync(path) || !anchor) return !existsSync(path);
      return ![...readFileSync(path, 'utf8').matchAll(/^#+ (.*)$/gm)].some(
        ([, heading]) => anchorOf(heading) === anchor,
      );
    });
    return broken.map(([link]) => `${page}: ${link.slice(1)}`);
  });
}
