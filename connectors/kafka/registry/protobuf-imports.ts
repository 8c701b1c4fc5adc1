// The files that a registry knows unasked, so that schemas import them with no reference: the wire layout of each.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

/** A message whose fields are numbered from 1. Each of `groups` is a type and the names that have it. */
function message(name: string, ...groups: string[]): string {
  const fields = groups.flatMap((group) => {
    const [type, names] = group.split(': ');
    return names.split(' ').map((field) => `${type} ${field}`);
  });
  return `message ${name} { ${fields.map((field, i) => `${field} = ${i + 1};`).join(' ')} }`;
}

/** An enum whose values are numbered from 0. */
function enumeration(name: string, values: string): string {
  const numbered = values.split(' ').map((value, i) => `${value} = ${i};`);
  return `enum ${name} { ${numbered.join(' ')} }`;
}

const using = (file: string): string => `import "google/protobuf/${file}.proto";`;
const MONTHS = 'JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER';
const DAYS = 'MONDAY TUESDAY WEDNESDAY THURSDAY FRIDAY SATURDAY SUNDAY';
const PERIODS = 'DAY WEEK FORTNIGHT MONTH QUARTER HALF YEAR';

const FILES: Record<string, string> = {
  'confluent/type/decimal': message('Decimal', 'bytes: value', 'uint32: precision', 'int32: scale'),
  'confluent/type/variant': message('Variant', 'bytes: metadata value'),
  'confluent/types/decimal': 'import "confluent/type/decimal.proto";',
  'google/type/calendar_period': enumeration('CalendarPeriod', `CALENDAR_PERIOD_UNSPECIFIED ${PERIODS}`),
  'google/type/color':
    using('wrappers') + message('Color', 'float: red green blue', 'google.protobuf.FloatValue: alpha'),
  'google/type/date': message('Date', 'int32: year month day'),
  'google/type/datetime':
    using('duration') +
    message('TimeZone', 'string: id version') +
    message(
      'DateTime',
      'int32: year month day hours minutes seconds nanos',
      'google.protobuf.Duration: utc_offset',
      'TimeZone: time_zone',
    ),
  'google/type/dayofweek': enumeration('DayOfWeek', `DAY_OF_WEEK_UNSPECIFIED ${DAYS}`),
  'google/type/decimal': message('Decimal', 'string: value'),
  'google/type/expr': message('Expr', 'string: expression title description location'),
  'google/type/fraction': message('Fraction', 'int64: numerator denominator'),
  'google/type/interval': using('timestamp') + message('Interval', 'google.protobuf.Timestamp: start_time end_time'),
  'google/type/latlng': message('LatLng', 'double: latitude longitude'),
  'google/type/localized_text': message('LocalizedText', 'string: text language_code'),
  'google/type/money': message('Money', 'string: currency_code', 'int64: units', 'int32: nanos'),
  'google/type/month': enumeration('Month', `MONTH_UNSPECIFIED ${MONTHS}`),
  'google/type/phone_number':
    message('ShortCode', 'string: region_code number') +
    message('PhoneNumber', 'optional string: e164_number', 'ShortCode: short_code', 'string: extension'),
  'google/type/postal_address': message(
    'PostalAddress',
    'int32: revision',
    'string: region_code language_code postal_code sorting_code administrative_area locality sublocality',
    'repeated string: address_lines recipients',
    'string: organization',
  ),
  'google/type/quaternion': message('Quaternion', 'double: x y z w'),
  'google/type/timeofday': message('TimeOfDay', 'int32: hours minutes seconds nanos'),
};

/** protobufjs has these as files, and the rest of Google's core built in. */
const SHIPPED = /^google\/protobuf\/(api|descriptor|source_context|type)\.proto$/;

/** The text of such a file, if `name` is one. */
export function builtInFile(name: string): string | undefined {
  if (SHIPPED.test(name)) return readFileSync(createRequire(import.meta.url).resolve(`protobufjs/${name}`), 'utf8');
  const path = name.replace(/\.proto$/, '');
  if (!Object.hasOwn(FILES, path)) return undefined;
  return `syntax = "proto3"; package ${path.split('/').slice(0, -1).join('.')}; ${FILES[path]}`;
}
