/** HTML that is safe to write. Only `html` and `trusted` make it, so a user's text can't become markup by mistake. */
class Markup {
  constructor(readonly text: string) {}
}

export type { Markup };
export type Content = Markup | string | number | false | null | undefined | readonly Content[];

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (Array.isArray(content)) return content.map(render).join('');
  if (content === false || content === null || content === undefined) return '';
  return String(content).replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

/** A template whose values are escaped, unless they are markup already. The template's indentation is dropped. */
export function html(parts: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(parts.map((part, i) => part.replace(/\s*\n\s*/g, ' ') + render(values[i])).join(''));
}

/** For our own scripts and styles. */
export function trusted(text: string): Markup {
  return new Markup(text);
}
