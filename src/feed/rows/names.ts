/** The names of a row type's series; any name where the type isn't known. */
export type SeriesName<T> = unknown extends T
  ? string | number
  : T extends number
    ? 'value'
    : T extends ArrayLike<unknown>
      ? number | `${number}`
      : T extends object
        ? [keyof T] extends [never]
          ? string | number
          : (keyof T & (string | number)) | DottedName<T>
        : never;

/** The names that reach into a record's nested values, like `fields.usage`. Past five levels, any name will do. */
type DottedName<T, Above extends unknown[] = []> = {
  [Name in keyof T & (string | number)]: `${Name}.${InnerName<NonNullable<T[Name]>, [...Above, Name]>}`;
}[keyof T & (string | number)];

type InnerName<T, Above extends unknown[]> = T extends string | number | boolean | Date | ((...given: never) => unknown)
  ? never
  : Above['length'] extends 5
    ? string
    : T extends ArrayLike<infer Item>
      ? number | `${number}.${InnerName<NonNullable<Item>, [...Above, number]>}`
      : [keyof T] extends [never]
        ? string
        : (keyof T & (string | number)) | DottedName<T, Above>;
