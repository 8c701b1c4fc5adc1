/** What a file may ask of the reader. Each is far above real use, and is checked before the memory is taken. */
export const FILE_LIMITS = {
  /** Characters in a line, or in a quoted cell that spans lines. */
  lineLength: 1_000_000,
  columns: 10_000,
  /** Cells of a file that is not in order of time, which has to be held in memory to be sorted. */
  sortedCells: 3_000_000,
  /** Characters of a JSON document. */
  documentLength: 250_000_000,
  /** Bytes of a workbook, of a Parquet row group, or of Parquet that comes as a stream; packed, and unpacked. */
  heldBytes: 500_000_000,
  /** Values of a JSON document, and cells of a sheet or of a table that is transposed. */
  heldCells: 25_000_000,
  /** Values of a Parquet row group, of which only a slice is held as rows. */
  groupCells: 200_000_000,
} as const;

export const overLimit = (limit: number, unit: string): string =>
  `over the limit of ${limit.toLocaleString('en')} ${unit}`;
