// The series that is shown, and the question about it, are in the address's fragment, so that a view can be linked to.

export interface Named {
  key?: string;
  series?: string;
}

export const QUESTION = ['horizon', 'above', 'below'];

export const address = (): URLSearchParams => new URLSearchParams(location.hash.slice(1));

export function namesOf({ key, series }: Named): URLSearchParams {
  return new URLSearchParams({ ...(key !== undefined && { key }), ...(series !== undefined && { series }) });
}

/** The series that the address names, if it names one. */
export function chosen(): Named | undefined {
  const [key, series] = ['key', 'series'].map((name) => address().get(name) ?? undefined);
  return (key ?? series) === undefined ? undefined : { key, series };
}
