// The short names that exports put after a time, like `PDT`. Intl writes them, but doesn't read them.

const NAMES_BY_OFFSET: Record<string, string> = {
  '-10:00': 'HST',
  '-09:00': 'AKST',
  '-08:00': 'PST AKDT',
  '-07:00': 'MST PDT',
  '-06:00': 'CST MDT',
  '-05:00': 'EST CDT',
  '-04:00': 'AST EDT',
  '-03:30': 'NST',
  '-03:00': 'ADT BRT ART',
  '-02:30': 'NDT',
  '+00:00': 'WET',
  '+01:00': 'CET MEZ BST WEST WAT',
  '+02:00': 'EET CEST MESZ SAST CAT',
  '+03:00': 'EEST MSK EAT',
  '+05:00': 'PKT',
  '+07:00': 'ICT WIB',
  '+08:00': 'AWST HKT SGT PHT',
  '+09:00': 'JST KST',
  '+09:30': 'ACST',
  '+10:00': 'AEST',
  '+10:30': 'ACDT',
  '+11:00': 'AEDT',
  '+12:00': 'NZST',
  '+13:00': 'NZDT',
};
const OFFSETS = new Map(
  Object.entries(NAMES_BY_OFFSET).flatMap(([offset, names]) => names.split(' ').map((name) => [name, offset])),
);

/** Names that China, Arabia, Bangladesh, Cuba or the Philippines use too. A zone that the user has named settles them. */
const SHARED = ['CST', 'CDT', 'AST', 'BST', 'PST'];

/** The offset that a name stands for; `''` for a zone's name that doesn't tell, and nothing for another word. */
export function offsetOfName(name: string, hasZone: boolean): string | undefined {
  if (hasZone && SHARED.includes(name)) return '';
  return OFFSETS.get(name) ?? (name.endsWith('T') ? '' : undefined);
}
