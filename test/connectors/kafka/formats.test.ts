import { describe, expect, it } from 'vitest';
import { decodeJson, encodeJson, keyText, NotJson } from '../../../connectors/kafka/formats.js';

describe('text in a message', () => {
  it('may hold the replacement character', () => {
    expect(decodeJson(Buffer.from('{"name":"a\ufffd"}'))).toEqual({ name: 'a\ufffd' });
    expect(keyText(Buffer.from('a\ufffd'))).toBe('a\ufffd');
  });

  it('is never made of bytes that are not UTF-8', () => {
    expect(() => decodeJson(Buffer.from('{"name":"a\xff"}', 'latin1'))).toThrow(NotJson);
    expect(keyText(Buffer.from([0x61, 0xff]))).toBe('0x61ff');
  });
});

describe('the default encoding', () => {
  it("leaves out a forecast's fits, keeps added fields, and changes nothing", () => {
    const record = Object.freeze({ predicted: 1.5, model: { terms: [] }, confirmed: [], site: 'a' });
    expect(encodeJson(record)).toBe('{"predicted":1.5,"site":"a"}');
    expect(encodeJson({ cpu: record })).toBe('{"cpu":{"predicted":1.5,"site":"a"}}');
  });

  it('keeps a field called model in any other record', () => {
    expect(encodeJson({ model: 'T', confirmed: true })).toBe('{"model":"T","confirmed":true}');
  });
});
