import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { SlantsError } from '../../../src/errors.js';
import { crc32, decode, encode } from '../../../src/state/codec.js';
import { FORMAT_VERSION } from '../../../src/state/migrations.js';
import { modelState } from '../../../src/state/model-state.js';
import { forAll } from '../../support/property.js';
import { forecast, thrownBy } from '../../support/run.js';
import { autoregression } from '../../support/series.js';

it('the checksum is that of gzip', () => {
  forAll(fc.uint8Array({ maxLength: 300 }), 30, (bytes) => {
    const zipped = gzipSync(bytes);
    expect(crc32(bytes)).toBe(zipped.readUInt32LE(zipped.length - 8));
  });
});

it('every double, text and array comes back exactly', () => {
  const tree = fc.record(
    {
      numbers: fc.array(fc.oneof(fc.double(), fc.constantFrom(-0, NaN, Infinity, -Infinity))),
      text: fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('\ud800', '$', '\ufeff')),
      sparse: fc
        .array(fc.constantFrom(0, 0, 0, 0, -0, NaN, 0.1), { size: 'medium' })
        .map((list) => Float64Array.from(list)),
      whole: fc.int32Array(),
      doubles: fc.float64Array().map((values) => values.subarray(1)),
    },
    { noNullPrototype: true },
  );
  forAll(tree, 100, (value) => expect(decode(encode(value)).tree).toEqual(value));
});

describe('damaged bytes', () => {
  const state = modelState();
  forecast(autoregression(60, 1), { lags: 2, splines: 3, forgetting: 1, state });
  const bytes = state.toBytes();
  const place = fc.oneof(fc.nat(40), fc.noBias(fc.nat(bytes.length - 1)), fc.constant(bytes.length - 1));

  function expectRefusal(damaged, cause) {
    const error = thrownBy(() => modelState(damaged));
    expect(error).toBeInstanceOf(SlantsError);
    expect(error).toMatchObject({ code: 'state', message: expect.stringMatching(cause) });
  }

  it('cut short anywhere are refused as truncated', () => {
    forAll(place, 200, (length) => expectRefusal(bytes.subarray(0, length), /truncated/));
  });

  it('with any byte changed are refused as corrupt', () => {
    forAll(fc.tuple(place, fc.integer({ min: 1, max: 255 })), 400, ([at, flip]) =>
      expectRefusal(bytes.with(at, bytes[at] ^ flip), /corrupt/),
    );
  });

  it('with a stretch put in, or taken out, are refused', () => {
    forAll(fc.tuple(place, fc.uint8Array({ minLength: 1 })), 100, ([at, extra]) => {
      expectRefusal(Buffer.concat([bytes.subarray(0, at), extra, bytes.subarray(at)]), /corrupt/);
      expectRefusal(Buffer.concat([bytes.subarray(0, at), bytes.subarray(at + extra.length)]), /corrupt|truncated/);
    });
  });

  it('of another kind of file are refused as no state', () => {
    expectRefusal(Buffer.from('x1,x2\n1,2\n'.repeat(9)), /not an rx-slants state/);
    expectRefusal(bytes.buffer, /must be a Uint8Array/);
    expectRefusal('model.state', /must be a Uint8Array, got "model.state"/);
  });

  it('of a newer format are refused with both versions', () => {
    const newer = Buffer.from(bytes);
    newer.writeUInt32LE(FORMAT_VERSION + 1, 8);
    newer.writeUInt32LE(crc32(newer.subarray(0, 20)), 20);
    expectRefusal(newer, new RegExp(`version ${FORMAT_VERSION + 1}, newer than the ${FORMAT_VERSION}.*upgrade`));
  });
});
