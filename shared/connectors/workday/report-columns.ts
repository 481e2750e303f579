import * as z from 'zod';
import type { Field } from '../contract.ts';

const element = z.object({ name: z.string(), type: z.string().default(''), minOccurs: z.string().optional() });
const reportSchema = z.object({
  schema: z.object({
    complexType: z.array(
      z.object({
        name: z.string().optional(),
        sequence: z.object({ element: z.array(element) }).catch({ element: [] }),
      }),
    ),
  }),
});

/** The columns that a report's XSD declares; none if the text is something else. */
export async function parseReportColumns(xsd: string): Promise<Field[]> {
  const { XMLParser } = await import('fast-xml-parser');
  const parser = new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: '',
    removeNSPrefix: true,
    processEntities: false,
    isArray: (name) => name === 'complexType' || name === 'element',
  });
  let types: z.infer<typeof reportSchema>['schema']['complexType'];
  try {
    types = reportSchema.parse(parser.parse(xsd)).schema.complexType;
  } catch {
    return [];
  }
  const columns = types.find(({ name }) => name === 'Report_EntryType')?.sequence.element ?? [];
  return columns.map(({ name, type, minOccurs }) => ({
    name,
    // In JSON even flags and numbers come as text.
    type: name.endsWith('_group') ? 'array' : type.endsWith(':date') ? 'date' : 'string',
    nativeType: type || undefined,
    required: minOccurs !== '0',
    nullable: minOccurs === '0',
  }));
}
