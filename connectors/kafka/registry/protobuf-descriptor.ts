// Confluent's serializers for Python, Go and .NET register a file's descriptor in base64, and some registries give it
// back as it came. protobufjs builds types from a descriptor only if all imports are such too, so it gets the text.
import descriptors, { type IDescriptorProto, type IEnumDescriptorProto } from 'protobufjs/ext/descriptor.js';
import type { IFieldDescriptorProto, IFileDescriptorProto } from 'protobufjs/ext/descriptor.js';

/** By their numbers in descriptor.proto. A message or an enum goes by its name instead. */
const TYPES =
  '- double float int64 uint64 int32 fixed64 fixed32 bool string group - bytes uint32 - sfixed32 sfixed64 sint32 sint64';
const [REPEATED, IMPLICIT_PRESENCE] = [3, 2];

type Options = { features?: { fieldPresence?: number } } | null | undefined;

const isImplicit = (options: unknown): boolean => (options as Options)?.features?.fieldPresence === IMPLICIT_PRESENCE;

function enumText({ name, value = [] }: IEnumDescriptorProto): string {
  return `enum ${name} { option allow_alias = true; ${value.map((one) => `${one.name} = ${one.number};`).join(' ')} }`;
}

function fieldText(field: IFieldDescriptorProto, syntax: string): string {
  const { label, typeName, type = 0, name, number, options } = field;
  const declaration = `${typeName || TYPES.split(' ')[type]} ${name} = ${number}`;
  if (label === REPEATED) return `repeated ${declaration};`;
  // All that a reader needs of a oneof is that its fields know when they are absent.
  if (Object.hasOwn(field, 'oneofIndex')) return `oneof has_${name} { ${declaration}; }`;
  if (isImplicit(options)) return `${declaration} [features.field_presence = IMPLICIT];`;
  return `${syntax === 'proto2' ? 'optional ' : ''}${declaration};`;
}

function messageText(message: IDescriptorProto, syntax: string): string {
  const { name, field = [], nestedType = [], enumType = [], options } = message;
  const parts = [
    options?.mapEntry ? 'option map_entry = true;' : '',
    ...field.map((one) => fieldText(one, syntax)),
    ...nestedType.map((one) => messageText(one, syntax)),
    ...enumType.map(enumText),
  ];
  return `message ${name} { ${parts.join(' ')} }`;
}

/** A schema as the text of a `.proto` file, which it may be already. */
export function protoText(schema: string): string {
  if (!/^[A-Za-z\d+/]+=*$/.test(schema)) return schema;
  const file = descriptors.FileDescriptorProto.decode(Buffer.from(schema, 'base64')) as IFileDescriptorProto;
  const syntax = file.syntax || 'proto2';
  return [
    syntax === 'editions' ? 'edition = "2023";' : `syntax = "${syntax}";`,
    file.package ? `package ${file.package};` : '',
    isImplicit(file.options) ? 'option features.field_presence = IMPLICIT;' : '',
    ...(file.dependency ?? []).map((name: string) => `import ${JSON.stringify(name)};`),
    ...(file.messageType ?? []).map((message) => messageText(message, syntax)),
    ...(file.enumType ?? []).map(enumText),
  ].join('\n');
}
